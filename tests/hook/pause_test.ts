/** `hook --pause-at`, on the injected clock and with real signals. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  after,
  context,
  eventOf,
  hook,
  interrupt,
  minutes,
  PROMPT,
  START,
  together,
  UNATTENDED,
} from "../support/agent.ts";
import { eventually, IS_WINDOWS } from "../support/checks.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { HOUR, MINUTE, subscription } from "../support/samples.ts";
import { keyOf, NOW, Sandbox, textOf } from "../support/sandbox.ts";
import { nearlySpent, offline, quota, using } from "../support/scenes.ts";
import plugin from "../../plugin/.claude-plugin/plugin.json" with {
  type: "json",
};

const PAUSE = "--pause-at 95";
const CONFIG = ".config/zenmux-usage/config.yaml";
const CODEX = { hook_event_name: "PostToolUse", turn_id: "1" };

Deno.test("it pauses the agent until the reset, and then tells the model and the user", async () => {
  await using box = nearlySpent();
  for (const hook_event_name of ["SessionStart", "UserPromptSubmit"]) {
    await hook(box, PAUSE, { hook_event_name });
  }
  assertEquals(box.now, NOW);
  const paused =
    "zenmux-usage paused the agent at 11:52 (a: 5h at 96%, resets 12:52), and let it go on at 12:52.";
  assertEquals(await hook(box, `${PAUSE} --stop-at 95`), {
    systemMessage: `${paused}\na: OK again; 5h is back at 0%`,
    hookSpecificOutput: {
      hookEventName: "PostToolUse",
      additionalContext:
        `LLM quota at 2026-04-22 12:52, local time:\n${paused}\n` +
        "a (ok): 5h at 0%; 7d at 30%, resets Apr 23 12:52, lasts until then.",
    },
  });
  assertEquals([minutes(box), box.requests.length, await hook(box, PAUSE)], [
    60,
    22,
    null,
  ]);
});

Deno.test("it waits through early resets, outages, a suspend and clock changes", async () => {
  const between = (from, to, reply) => (minute) =>
    minute >= from && minute < to ? reply() : null;
  const cases = [
    [between(20, 99, () => success(using(0, 0))), null, 21, /5h at 0%/],
    [between(5, 40, offline), null, 60, /5h at 0%/],
    [between(5, Infinity, offline), null, 60, /a cannot be read \(offline\)/],
    [between(5, Infinity, () => failure(403, "No")), null, 60, /key refused/],
    // ZenMux is late to start the new window.
    [between(60, 61, () => success(using(0.96, 0))), null, 61, /5h at 0%/],
    [
      between(60, Infinity, () => success(using(0.96, 0))),
      null,
      62,
      /5h at 96%/,
    ],
    [undefined, (box) => box.suspend(2 * HOUR), 130, /5h at 0%/],
    [undefined, (box) => box.skew += 3 * HOUR, 60, /5h at 0%/],
    [undefined, (box) => box.skew -= 3 * HOUR, 60, /5h at 0%/],
    [between(5, 40, offline), (box) => box.skew -= 3 * HOUR, 60, /5h at 0%/],
  ];
  for (const [instead, change, end, use] of cases) {
    await using box = nearlySpent(instead);
    const answer = await hook(
      box,
      PAUSE,
      {},
      after(box, 10, () => change?.(box)),
    );
    assertEquals(
      [minutes(box), answer.continue],
      [end, undefined],
      `${instead} ${change}`,
    );
    assertMatch(context(answer), /paused the agent at/);
    assertMatch(context(answer), use);
  }
});

Deno.test("a clock that jumps does not use up max_wait", async () => {
  await using box = nearlySpent();
  const jump = after(box, 10, () => box.skew += 3 * HOUR);
  const answer = await hook(box, `${PAUSE} --max-wait 70m`, {}, jump);
  assertEquals([minutes(box), answer.continue], [60, undefined]);
});

Deno.test("it waits for a reset that comes at the very end of max_wait", async () => {
  // Each later reply puts the reset two seconds later than the first did.
  await using box = nearlySpent((minute) =>
    minute > 0 && minute <= 60
      ? success(subscription(NOW, [0.96, HOUR + 2000], [0.3, 24 * HOUR]))
      : null
  );
  const answer = await hook(box, `${PAUSE} --max-wait 60m`);
  assertEquals([minutes(box), answer.continue], [60, undefined]);
  assertMatch(context(answer), /5h at 0%/);
});

Deno.test("ten that wait poll no more often than one", async () => {
  const polls = [];
  for (const count of [1, 10]) {
    await using box = nearlySpent();
    box.now += 45 * MINUTE;
    const answers = await together(
      box,
      Array.from({ length: count }, (_, i) => (sleep) => {
        const fields = i % 2 ? { agent_id: `${i}` } : { session_id: `${i}` };
        return hook(box, PAUSE, fields, { sleep });
      }),
    );
    for (const answer of answers) {
      assertMatch(context(answer), /paused the agent.*\n.*5h at 0%/);
    }
    polls.push(box.requests.filter(({ at }) => at > NOW + 46 * MINUTE).length);
  }
  assertEquals(polls, [5, 5]);
});

Deno.test("four parallel tools all wait, and tell of the pause once", async () => {
  await using box = nearlySpent();
  const ends = [];
  const answers = await together(
    box,
    Array.from(
      { length: 4 },
      () => (sleep) =>
        hook(box, PAUSE, {}, { sleep }).finally(() => ends.push(minutes(box))),
    ),
  );
  assertEquals(ends, [60, 60, 60, 60]);
  const texts = answers.filter(Boolean).map(context).join();
  assertEquals(texts.match(/paused the agent/g).length, 1);
});

Deno.test("if the reset is later than --max-wait, it stops the agent or says so, once", async () => {
  await using box = nearlySpent();
  const args = `${PAUSE} --max-wait 59m`;
  assertEquals(
    (await hook(box, args)).stopReason,
    "zenmux-usage stopped the agent. a: 5h at 96%, resets 12:52. It has reached --pause-at (95%), " +
      "and resets in 1h 0m, which is later than --max-wait (59m) allows. Send a message to go on.",
  );
  const codex = { ...CODEX, session_id: "two" };
  const answer = await hook(box, args, codex);
  assertMatch(context(answer), /does not wait.*later than --max-wait \(59m\)/);
  await hook(box, args, PROMPT);
  assertEquals(
    [
      answer.continue,
      await hook(box, args),
      await hook(box, args, codex),
      box.now,
    ],
    [undefined, null, null, NOW],
  );
});

Deno.test("a week that fills during a pause is told beside that pause", async () => {
  const weekFills = (minute) =>
    minute >= 30 ? success(using(minute < 60 ? 0.96 : 0, 0.96)) : null;
  await using claude = nearlySpent(weekFills);
  const stopped = await hook(claude, PAUSE);
  assertMatch(stopped.stopReason, /7d at 96%.*later than max_wait \(6h\)/);
  assertEquals(minutes(claude), 30);

  await using codex = nearlySpent(weekFills);
  assertMatch(
    context(await hook(codex, PAUSE, CODEX)),
    /paused the agent at 11:52.*go on at 12:52.\n.*does not wait.*7d at 96%/,
  );
});

Deno.test("after Esc the agent goes on, until the window is spent", async () => {
  for (const how of ["signal", "kill"]) {
    await using box = nearlySpent((minute) =>
      minute >= 30 && minute < 60 ? success(using(1, 0.3)) : null
    );
    await hook(box, PAUSE, PROMPT);
    await interrupt(box, how);
    await hook(box, PAUSE, PROMPT);
    assertMatch(
      (await hook(box, PAUSE)).systemMessage,
      /^The pause was interrupted.*once more if the window is spent/,
    );
    assertEquals([await hook(box, PAUSE), minutes(box)], [null, 1]);

    box.now = NOW + 30 * MINUTE;
    await interrupt(box, how);
    await hook(box, PAUSE, PROMPT);
    assertMatch(context(await hook(box, PAUSE)), /will not pause the agent/);
    assertEquals(minutes(box), 31);
  }
});

Deno.test("only a person ends a pause", async () => {
  const report = { ...PROMPT, prompt: "<task-notification>PRIVATE" };
  const gemini = { hook_event_name: "AfterTool", timestamp: "" };
  const cases = {
    "a killed run": { env: UNATTENDED, isNewRun: true, next: PROMPT },
    "a killed sub-task": { paused: { agent_id: "sub" }, next: PROMPT },
    "a sub-task's report": { next: report },
    "a time limit, or a sleeping laptop": { next: {} },
    "an agent in which Esc ends no hook": {
      paused: gemini,
      next: { ...gemini, hook_event_name: "BeforeAgent" },
    },
    "a trial with another limit": { args: "--pause-at 1", next: PROMPT },
  };
  for (
    const [name, { env, isNewRun, paused, args, next }] of Object.entries(cases)
  ) {
    for (const how of ["signal", "kill"]) {
      await using box = nearlySpent((minute) =>
        minute < 60 ? success(subscription(NOW, [0.96, HOUR], [0, null])) : null
      );
      await hook(box, PAUSE, PROMPT);
      Object.assign(box.env, env);
      await interrupt(box, how, paused, args);
      box.suspend(5 * MINUTE);
      if (isNewRun) await hook(box, PAUSE, START);
      await hook(box, PAUSE, next);
      await hook(box, PAUSE, paused === gemini ? gemini : {});
      assertEquals(minutes(box), 60, `${name}, ${how}`);
    }
  }
});

Deno.test("the first call is paused only if no person has typed its prompt", async () => {
  const codex = (source) => (box) => ({
    turn_id: "1",
    transcript_path: box.write(
      "rollout.jsonl",
      `{"payload": {"source": "${source}"}}\n{}\n`,
    ),
  });
  const CODEX_EVENTS = ["UserPromptSubmit", "PreModelRequest"];
  const PI_EVENTS = ["before_agent_start", "before_provider_request"];
  const cases = [
    [["UserPromptSubmit"], () => ({}), 0],
    [
      ["UserPromptSubmit"],
      (box) => void Object.assign(box.env, UNATTENDED),
      60,
    ],
    [CODEX_EVENTS, codex("cli"), 0],
    [CODEX_EVENTS, codex("exec"), 60],
    [[...CODEX_EVENTS, "PreModelRequest"], codex("cli"), 60],
    [PI_EVENTS, () => ({}), 0],
    [PI_EVENTS, () => ({ is_unattended: true }), 60],
  ];
  for (const [events, prepare, end] of cases) {
    await using box = nearlySpent();
    const fields = prepare(box);
    for (const hook_event_name of events) {
      await hook(box, PAUSE, { ...fields, hook_event_name });
    }
    assertEquals(minutes(box), end, `${events} ${prepare}`);
  }
});

Deno.test("Claude Code's main agent waits after a batch, and a sub-task after a tool, if it sends both", async () => {
  const both = ["PostToolUse", "PostToolBatch"];
  const cases = [
    [both, "PostToolUse", undefined, 0],
    [both, "PostToolUseFailure", undefined, 0],
    [both, "PostToolBatch", undefined, 60],
    [both, "PostToolUse", "sub", 60],
    [both, "PostToolUseFailure", "sub", 60],
    [both, "PostToolBatch", "sub", 0],
    [["PostToolUse"], "PostToolUse", undefined, 60],
    [["PostToolBatch"], "PostToolBatch", "sub", 60],
    // An older version may go on with the session.
    [[...both, "SessionStart"], "PostToolUse", undefined, 60],
  ];
  for (const [earlier, hook_event_name, agent_id, end] of cases) {
    await using box = nearlySpent();
    for (const hook_event_name of earlier) {
      await hook(box, "", { hook_event_name });
    }
    const requests = box.requests.length;
    await hook(box, PAUSE, { hook_event_name, agent_id });
    assertEquals(
      [minutes(box), box.requests.length > requests],
      [end, end > 0],
      `${earlier} ${hook_event_name} ${agent_id}`,
    );
  }
});

Deno.test("a pause before a model call is told at the next event that can", async () => {
  await using box = nearlySpent();
  const call = { ...CODEX, hook_event_name: "PreModelRequest" };
  assertEquals([await hook(box, PAUSE, call), minutes(box)], [null, 60]);
  box.now += 5 * MINUTE;
  assertMatch(context(await hook(box, PAUSE, CODEX)), /11:52.*go on at 12:52/);
});

Deno.test("every run without a person is stopped before it spends the week", async () => {
  await using box = new Sandbox({ a: quota(using(0, 0.96)) });
  Object.assign(box.env, UNATTENDED);
  for (const session_id of ["one", "one", "two"]) {
    await hook(box, PAUSE, { ...START, session_id });
    const { stopReason } = await hook(box, PAUSE, { ...PROMPT, session_id });
    assertMatch(stopReason, /7d at 96%.*raise the limit/);
  }
});

Deno.test("a pause follows the config", async () => {
  for (const section of ["", "hook: {pause_at: 97}"]) {
    await using box = nearlySpent(undefined, "hook: {pause_at: 95}");
    const edit = () =>
      box.config(`accounts: [{name: a, api_key: ${keyOf("a")}}]\n${section}`);
    const answer = await hook(box, "", {}, after(box, 10, edit));
    assertMatch(context(answer), /paused the agent/);
    assertEquals(minutes(box), 10);
  }
});

Deno.test("the default of setup ranks below the config, even during a pause", async () => {
  const DEFAULT = "--default-pause-at 5h=95";
  const cases = [
    ["", DEFAULT, 60],
    ["hook: {stop_at: 99}", DEFAULT, 60],
    ["hook: {pause_at: 97}", DEFAULT, 0],
    ["hook: {pause_at: off}", DEFAULT, 0],
    ["hook: {pause_at: off}", "--pause-at 5h=95", 60],
  ];
  for (const [section, args, end] of cases) {
    await using box = nearlySpent(undefined, section);
    await hook(box, args);
    assertEquals(minutes(box), end, `${section} ${args}`);
  }

  await using box = nearlySpent();
  const switchOff = () =>
    box.config(`${box.read(CONFIG)}hook: {pause_at: off}`);
  await hook(box, DEFAULT, {}, after(box, 10, switchOff));
  assertEquals(minutes(box), 10);
});

Deno.test("a pause ends when nobody reads its output", async () => {
  await using box = nearlySpent();
  await hook(box, PAUSE, {}, { stdout: () => minutes(box) < 10 });
  assertEquals(minutes(box), 10);
});

Deno.test("a real signal, or the end of its shell, ends the wait with exit 0", {
  ignore: IS_WINDOWS,
}, async () => {
  await using box = new Sandbox({
    a: quota(() => success(subscription(Date.now(), [1, HOUR]))),
  });
  box.now = Date.now();
  box.putOnPath();
  for (
    const [signal, start] of [["SIGTERM", "exec"], ["SIGINT", "exec"], [
      "SIGTERM",
      "",
    ]]
  ) {
    box.write("event", eventOf({ session_id: signal + start }));
    const command = `zenmux-usage hook ${PAUSE} <event`;
    const count = box.server.requests.length;
    const child = box.program("sh", ["-c", `${start} ${command} || true`]);
    await eventually(() => box.server.requests.length > count);
    child.kill(signal);
    // The output ends only when the hook itself has ended.
    const { code, stdout } = textOf(await child.output());
    assertEquals([start ? code : 0, stdout], [0, ""]);
    box.write("prompt", eventOf({ ...PROMPT, session_id: signal + start }));
    await box.shell(`zenmux-usage hook ${PAUSE} <prompt`);
    assertMatch((await box.shell(command)).stdout, /The pause was interrupted/);
  }
});

Deno.test("a storage that does not work lifts no limit, and the user hears of it", async () => {
  const broken = { storage: () => undefined };
  await using box = nearlySpent();
  const { systemMessage } = await hook(box, PAUSE, {}, broken);
  assertEquals([minutes(box), box.requests.length], [60, 21]);
  assertMatch(systemMessage, /Web Storage does not work[^]*paused the agent/);
  for (const event of ["SessionStart", "before_agent_start", "chat.message"]) {
    const answer = await hook(box, PAUSE, { hook_event_name: event }, broken);
    assertMatch(answer.systemMessage, /Web Storage does not work/);
  }

  await using week = new Sandbox({ a: quota(using(0, 0.96)) });
  const { stopReason } = await hook(week, PAUSE, {}, broken);
  assertMatch(stopReason, /7d at 96%.*raise the limit.*Web Storage/);
});

Deno.test("a full reading starts a pause for 5 minutes, though later requests fail", async () => {
  for (const [age, end] of [[5, 60], [6, 6]]) {
    await using box = nearlySpent((minute) => minute > 0 ? offline() : null);
    await box.run("line");
    box.now += age * MINUTE;
    await hook(box, PAUSE);
    assertEquals(minutes(box), end);
  }
});

Deno.test("with several accounts no limit applies, and it says once how to name one", async () => {
  await using box = new Sandbox({ a: quota(using(0.96, 0)), b: {} });
  const args = `${PAUSE} --stop-at 95`;
  const { systemMessage, stopReason } = await hook(box, args);
  assertMatch(
    systemMessage,
    /No limit applies.*--account NAME.*\na: 5h at 96%/,
  );
  assertEquals([stopReason, await hook(box, args), box.now], [
    undefined,
    null,
    NOW,
  ]);
});

Deno.test("one variable names the account, and another switches the hook off", async () => {
  const cases = [
    [{}, 0],
    [{ ZENMUX_USAGE_HOOK_ACCOUNT: "a" }, 1],
    [{ ZENMUX_USAGE_HOOK_ACCOUNT: "a", ZENMUX_USAGE_HOOK: "off" }, 0],
  ];
  for (const [env, stops] of cases) {
    await using box = new Sandbox(
      { a: quota(using(1, 0)), b: {} },
      "hook: {account: b}",
    );
    Object.assign(box.env, env);
    const answer = await hook(box, "--stop-at 95 --account b");
    assertEquals(answer?.continue === false, stops === 1);
    const traces = box.requests.length + Object.keys(box.storage).length;
    assertEquals(traces === 0, "ZENMUX_USAGE_HOOK" in env);
  }
});

Deno.test("the plugin and hook --setup pause as setup does", async () => {
  await using printer = new Sandbox();
  const printed = JSON.parse((await printer.run("hook --setup claude")).stdout);
  for (const { hooks } of [plugin, printed]) {
    const [{ command }] = hooks.PostToolBatch[0].hooks;
    await using box = nearlySpent();
    await hook(box, command.match(/--agent [^|;]*/)[0].replaceAll("'", ""));
    assertEquals(minutes(box), 60);
  }
});

Deno.test("the config's hook section sets the same, and flags win", async () => {
  const cases = [
    ["{pause_at: 95}", "", 60, /paused/],
    ["{pause_at: 95}", "--pause-at 97", 0, /^(?![^]*paused)/],
    [
      "{pause_at: 95, max_wait: 30m}",
      "",
      0,
      /stopped the agent.*max_wait \(30m\)/,
    ],
    ["{pause_at: 95, max_wait: 30m}", "--max-wait 1h", 60, /paused/],
    ["{pause_at: {5h: 95, 7d: 99}}", "", 60, /paused/],
    ["{pause_at: {7d: 95}}", "", 0, /^(?![^]*paused)/],
    ["{pause_at: 20}", "--pause-at 5h=95,7d=99", 60, /paused/],
    ["{pause_at: 95}", "--pause-at off", 0, /^(?![^]*pause)/],
    ["{stop_at: {7d: 30}}", "", 0, /7d at 30%.*stop_at \(30%\)/],
    ["{stop_at: 90}", "", 0, /stopped the agent/],
    ["{pause: 95}", "", 0, /Did you mean pause_at/],
  ];
  for (const [section, args, end, said] of cases) {
    await using box = nearlySpent(undefined, `hook: ${section}`);
    assertMatch(JSON.stringify(await hook(box, args)), said);
    assertEquals(minutes(box), end);
  }
  await using box = new Sandbox(
    { a: quota(using(1, 0)), b: {} },
    "hook: {account: b, stop_at: 95}",
  );
  assertEquals(await hook(box), null);
  assert((await hook(box, "--account a")).stopReason);
  assertMatch((await box.run("line")).stdout, /^a .* \| b /);
});
