/** `hook --pause-at`, on the injected clock and with real signals. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { eventOf, hook } from "./support/agent.ts";
import { eventually, IS_WINDOWS } from "./support/checks.ts";
import { failure, success } from "./support/fake_zenmux.ts";
import { DAY, HOUR, MINUTE, subscription } from "./support/samples.ts";
import { NOW, Sandbox, textOf } from "./support/sandbox.ts";
import { inTurn, offline, quota, using } from "./support/scenes.ts";

const PAUSE = "--pause-at 95";
const CODEX = { hook_event_name: "PostToolUse", turn_id: "1" };

/** One account at 96%, whose 5h window resets in an hour. `instead` may give another reply. */
function nearlySpent(instead = () => null, settings = "") {
  const box = new Sandbox({
    a: quota(() => {
      const left = NOW + HOUR - box.now;
      const usual = subscription(box.now, left > 0 ? [0.96, left] : [0, null], [
        0.3,
        DAY,
      ]);
      return instead((box.now - NOW) / MINUTE) ?? success(usual);
    }),
  }, settings);
  return box;
}

const minutes = (box) => Math.floor((box.now - NOW) / MINUTE);
const context = (answer) => answer.hookSpecificOutput.additionalContext;

/** For `run`: calls `then` once, when the wait has lasted so many minutes. */
function after(box, minute, then) {
  return {
    sleep(ms) {
      box.now += ms;
      const result = box.now >= NOW + minute * MINUTE && then?.();
      if (result !== false) then = null;
      return Promise.resolve(result);
    },
  };
}

Deno.test("it holds the agent until the reset, and then tells the model and the user", async () => {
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
      hookEventName: "PostToolBatch",
      additionalContext:
        `LLM quota at 2026-04-22 12:52, local time:\n${paused}\n` +
        "a (ok): 5h at 0%; 7d at 30%, resets Apr 23 12:52, lasts until then.",
    },
  });
  assertEquals([minutes(box), box.requests.length, await hook(box, PAUSE)], [
    60,
    21,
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

Deno.test("ten that wait make no more requests than one", async () => {
  await using box = nearlySpent();
  // The clock moves on only when every call that has started is asleep.
  const sleepers = [];
  const sleep = (ms) =>
    new Promise((wake) => sleepers.push({ at: box.now + ms, wake }));
  const answers = [];
  let started = 0;
  const start = () => {
    const fields = started++ % 2
      ? { agent_id: "sub" }
      : { session_id: `${started}` };
    hook(box, PAUSE, fields, { sleep }).then((answer) => answers.push(answer));
  };
  box.now += 45 * MINUTE;
  start();
  while (answers.length < 10) {
    while (sleepers.length + answers.length < started) {
      await crypto.subtle.digest("SHA-1", new Uint8Array());
    }
    const next = Math.min(...sleepers.map(({ at }) => at));
    if (started < 10) start();
    box.now = Math.max(box.now, next === Infinity ? 0 : next);
    for (const sleeper of sleepers.splice(0)) {
      if (sleeper.at <= box.now) sleeper.wake();
      else sleepers.push(sleeper);
    }
  }
  for (const answer of answers) {
    assertMatch(context(answer), /paused the agent.*\n.*5h at 0%/);
  }

  await using alone = nearlySpent();
  alone.now += 45 * MINUTE;
  await hook(alone, PAUSE);
  assertEquals([box.requests.length, minutes(box)], [
    alone.requests.length,
    60,
  ]);
});

Deno.test("if the room comes after --max-wait, it stops the agent or says so, once", async () => {
  await using box = nearlySpent();
  const args = `${PAUSE} --max-wait 59m --stop-at 95`;
  assertMatch(
    (await hook(box, args)).stopReason,
    /5h at 96%.*no room within --max-wait/,
  );
  const codex = { ...CODEX, session_id: "two" };
  const answer = await hook(box, args, codex);
  assertMatch(
    context(answer),
    /did not pause the agent.*no room within --max-wait/,
  );
  assertEquals(
    [
      answer.continue,
      await hook(box, args),
      await hook(box, args, codex),
      box.now,
    ],
    [undefined, null, null, NOW],
  );

  await using week = nearlySpent((minute) =>
    minute >= 6 ? success(using(0.96, 1)) : null
  );
  assertMatch((await hook(week, PAUSE)).stopReason, /7d spent.*no room/);
  assertEquals(minutes(week), 6);
});

Deno.test("after a signal or a kill, the conversation goes on until that reset, and is told once", async () => {
  for (const how of ["signal", "kill", "kill just now"]) {
    await using box = nearlySpent((minute) =>
      minute > 90 && minute < 120
        ? success(subscription(NOW, [1, 2 * HOUR]))
        : null
    );
    await hook(box, "", { hook_event_name: "SessionStart" });
    const end = Promise.withResolvers();
    const never = () => (end.resolve(), new Promise(() => {}));
    const first = hook(box, PAUSE, {}, {
      ...after(box, 1, never),
      ...how === "signal" && { stopRequest: () => end.promise },
    });
    if (how === "signal") assertEquals(await first, null);
    await end.promise;
    if (how === "kill") box.now += 10_000;

    const answer = await hook(box, PAUSE);
    assertMatch(
      answer.systemMessage,
      /^The pause was interrupted.*will not pause/,
    );
    assertEquals([
      context(answer).includes("interrupted"),
      await hook(box, PAUSE),
      minutes(box),
    ], [true, null, 1]);
    box.now = NOW + 100 * MINUTE;
    assertMatch(context(await hook(box, PAUSE)), /paused the agent at 13:32/);
  }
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
    const command = `zenmux-usage hook ${PAUSE} --max-age 0 <event`;
    const count = box.server.requests.length;
    const child = box.program("sh", ["-c", `${start} ${command} || true`]);
    await eventually(() => box.server.requests.length > count);
    child.kill(signal);
    // The output ends only when the hook itself has ended.
    const { code, stdout } = textOf(await child.output());
    assertEquals([start ? code : 0, stdout], [0, ""]);
    assertMatch((await box.shell(command)).stdout, /The pause was interrupted/);
  }
});

Deno.test("it never pauses on old or missing data, nor without storage", async () => {
  await using box = new Sandbox({
    a: quota(inTurn(using(1, 0), offline, using(1, 0))),
  });
  await box.run("line");
  box.now += 11_000;
  assertEquals(await hook(box, PAUSE), null);
  const storage = () => undefined;
  assertEquals([await hook(box, PAUSE, {}, { storage }), box.now], [
    null,
    NOW + 11_000,
  ]);
  assertMatch(
    (await hook(box, PAUSE, { hook_event_name: "SessionStart" }, { storage }))
      .systemMessage,
    /cannot pause.*Web Storage/,
  );
});

Deno.test("within 15 points of a limit, a reading is at most 10 s old", async () => {
  for (
    const [used, args, requests] of [[0.79, PAUSE, 1], [0.8, PAUSE, 3], [
      0.8,
      "--stop-at 95",
      3,
    ], [0.8, "", 1]]
  ) {
    await using box = new Sandbox({ a: quota(using(used, 0)) });
    for (const second of [0, 9, 10, 19, 20]) {
      box.now = NOW + second * 1000;
      await hook(box, args);
    }
    assertEquals(box.requests.length, requests);
  }
});

Deno.test("with several accounts it does not pause, and says once how to name one", async () => {
  await using box = new Sandbox({ a: quota(using(0.96, 0)), b: {} });
  const { systemMessage, stopReason } = await hook(
    box,
    `${PAUSE} --stop-at 95`,
  );
  assertMatch(systemMessage, /does not pause.*--account NAME/);
  assertMatch(stopReason, /a: 5h at 96%.*--account NAME/);
  assertEquals([await hook(box, PAUSE), box.now], [null, NOW]);
});

Deno.test("the config's hook section sets the same, and flags win", async () => {
  const cases = [
    ["{pause_at: 95}", "", 60, /paused/],
    ["{pause_at: 95}", "--pause-at 97", 0, /^(?![^]*pause)/],
    ["{pause_at: 95, max_wait: 30m}", "", 0, /stopped the agent.*--max-wait/],
    ["{pause_at: 95, max_wait: 30m}", "--max-wait 1h", 60, /paused/],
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
