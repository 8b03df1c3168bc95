/** The hook, and the skill and the plugin that carry it. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { parse } from "@std/yaml/parse";
import { FIELD_NAMES } from "../../lib/config/field_names.ts";
import { ROOT } from "../../tools/deno.ts";
import { eventOf, hook } from "../support/agent.ts";
import { assertRefused, eventually, IS_WINDOWS } from "../support/checks.ts";
import { unified } from "../support/fake_anthropic.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { DAY, HOUR, MINUTE, subscription } from "../support/samples.ts";
import { NOW, Sandbox, textOf } from "../support/sandbox.ts";
import {
  inTurn,
  never,
  offline,
  probing,
  quota,
  TOKEN,
  using,
} from "../support/scenes.ts";
import plugin from "../../plugin/.claude-plugin/plugin.json" with {
  type: "json",
};

Deno.test("it is silent while all is well, and shares the cache of line", async () => {
  await using box = new Sandbox({ a: {} });
  await box.run("line");
  assertEquals(await hook(box), null);
  const before = { ...box.storage };
  assertEquals([await hook(box), box.requests.length, {
    ...box.storage,
  }], [null, 1, before]);
});

Deno.test("an event reaches the model and the user once per conversation", async () => {
  await using box = new Sandbox({ a: quota(using(0.92, 0.3)) });
  assertEquals(await hook(box, "", { agent_id: "sub" }), null);
  assertEquals(await hook(box, "", { hook_event_name: "UserPromptSubmit" }), {
    systemMessage: "a: 5h at 92%, runs out ≈ 12:12, resets 12:52",
    hookSpecificOutput: {
      hookEventName: "UserPromptSubmit",
      additionalContext: "LLM quota at 2026-04-22 11:52, local time:\n" +
        "a (warning): 5h at 92%, runs out ≈ 12:12, resets 12:52; 7d at 30%, resets Apr 23 11:52, lasts until then.",
    },
  });
  assertEquals(await hook(box), null);
  assert(await hook(box, "", { session_id: "two" }));
  assert(!/PRIVATE|secret|"one"/.test(JSON.stringify(box.storage)));

  box.now += 9 * DAY;
  await hook(box, "", { session_id: "three" });
  assertEquals(
    Object.keys(box.storage).filter((key) => key.includes("conversation"))
      .length,
    1,
  );
});

Deno.test("--stop-at stops until a prompt, and again after the reset", async () => {
  const next = subscription(NOW, [0.95, 6 * HOUR]);
  await using box = new Sandbox({
    a: quota(() => success(box.now > NOW ? next : using(0.95, 0))),
  });
  const stops = async (fields) =>
    (await hook(box, "--stop-at 95", fields))?.continue === false;
  assertEquals(await stops({ hook_event_name: "UserPromptSubmit" }), false);
  assertEquals([
    await stops({ agent_id: "sub" }),
    await stops(),
    await stops({ hook_event_name: "UserPromptSubmit" }),
    await stops(),
    await stops({ agent_id: "sub" }),
  ], [true, true, false, false, false]);
  box.now += 2 * HOUR;
  assertMatch(
    (await hook(box, "--stop-at 95")).stopReason,
    /a: 5h at 95%.*resets 17:52/,
  );
});

Deno.test("it never stops on old or missing data", async () => {
  await using box = new Sandbox({
    a: quota(inTurn(using(1, 0), ...Array(4).fill(offline), using(1, 0))),
  });
  await box.run("line");
  box.now += 6 * MINUTE;
  assertEquals(await hook(box, "--stop-at 50"), null);
  assertEquals(
    await hook(box, "--stop-at 50 --base-url https://other.invalid"),
    null,
  );
  assertEquals(box.requests.length, 5);
});

Deno.test("it always exits 0, with the reason on stderr and nothing of stdin", async () => {
  await using box = new Sandbox({ a: {} });
  const cases = [
    ["hook --bogus", eventOf(), /Unknown flag/],
    ["--bogus hook", eventOf(), /Unknown flag/],
    ["hook --stop-at high", eventOf(), /percentage/],
    ["hook extra", eventOf(), /Unexpected argument/],
    ["hook --config absent", eventOf(), /Cannot find the config/],
    [
      "hook",
      eventOf({ hook_event_name: "PRIVATE" }),
      /Use it for SessionStart/,
    ],
    ...["", "PRIVATE", "null", '{"session_id": 1}'].map((
      input,
    ) => ["hook", input, /session_id/]),
  ];
  for (const [args, input, reason] of cases) {
    const result = await box.run(args, { stdin: () => input });
    assertRefused({ ...result, stdout: "" }, 0, reason);
    assert(!JSON.stringify(result).includes("PRIVATE"));
  }
  assertEquals((await box.run("--account hook")).code, 2);
});

Deno.test(
  "the plugin's hook takes megabytes, and is harmless where the command is missing or old",
  { ignore: IS_WINDOWS },
  async () => {
    await using box = new Sandbox(
      { a: quota(using(1, 0)) },
      "hook: {pause_at: off}",
    );
    box.write(
      "event",
      eventOf({
        hook_event_name: "PostToolBatch",
        tool_calls: ["额度".repeat(2e6)],
      }),
    );
    const [{ command }] = plugin.hooks.PostToolUse[0].hooks;
    const run = () => box.shell(`{ ${command}; } < event`);
    box.putOnPath();
    assertMatch(JSON.parse((await run()).stdout).systemMessage, /^a: 5h spent/);
    box.replaceCommand("echo Unknown command >&2; exit 2");
    assertEquals(await run(), { code: 0, stdout: "", stderr: "" });
    Deno.removeSync(`${box.home}/bin/zenmux-usage`);
    box.env.PATH = "/bin";
    assertEquals(await run(), { code: 0, stdout: "", stderr: "" });
  },
);

Deno.test("the skill is well formed, and every command in it runs", async () => {
  const [, front, body] = Deno.readTextFileSync(
    `${ROOT}/plugin/skills/zenmux-quota/SKILL.md`,
  ).split("---\n");
  const { name, description } = parse(front, { schema: "failsafe" });
  assert(name === "zenmux-quota" && description.length <= 1024);
  const commands = body.match(/(?<=^zenmux-usage ).*/gm);
  assertEquals(commands.length, 12);
  await using box = new Sandbox({ a: {} });
  let printed = "";
  for (const args of commands) {
    const { code, stdout, stderr } = await box.spawn(
      args.replace("--since 7d", "--from 2026-04-16 --to 2026-04-22"),
    );
    assertEquals([args, code, stderr], [args, 0, ""]);
    printed += stdout;
  }
  for (const field of body.match(/(?<=[`.])[a-z]+(_[a-z]+)+(?=`)/g)) {
    assert(
      printed.includes(`"${field}"`) || FIELD_NAMES.includes(field),
      field,
    );
  }
});

Deno.test("it does not wait for a stdin that stays open", async () => {
  await using box = new Sandbox({ a: quota(using(1, 0)) });
  for (
    const [input, args, said] of [
      [eventOf(), "hook --timeout 1h", /5h spent/],
      [
        eventOf({ session_id: "code", output: '"\\}'.repeat(2e6) }),
        "hook --timeout 1h",
        /5h spent/,
      ],
      ['{"session_id": {}', "hook --timeout 300ms", /not a hook's JSON/],
    ]
  ) {
    const child = box.program(Deno.execPath(), box.command(args), "piped");
    const stdin = child.stdin.getWriter();
    await stdin.write(new TextEncoder().encode(input));
    const { code, stdout, stderr } = textOf(await child.output());
    await stdin.close();
    assertEquals(code, 0);
    assertMatch(stdout + stderr, said);
  }
});

Deno.test("a stale reading is still told, and an old one is not", async () => {
  await using box = new Sandbox({ a: quota(inTurn(using(1, 0), never)) });
  await box.run("line");
  for (
    const [minutes, fields] of [[6, ["systemMessage", "hookSpecificOutput"]], [
      20,
      [],
    ]]
  ) {
    // Another process is refreshing, so the hook has only the last reading.
    box.now = NOW + minutes * MINUTE;
    const count = box.requests.length;
    const storage = box.storage;
    box.run("line --timeout 1h", { storage: () => storage });
    await eventually(() => box.requests.length > count);
    const answer = await hook(box, "--timeout 300ms", {
      hook_event_name: "UserPromptSubmit",
      session_id: `${minutes}`,
    });
    assertEquals(Object.keys(answer ?? {}), fields);
    box.storage = box.copyOfStorage(/reading/);
  }
});

Deno.test("after compaction the model is told again, and is not stopped again", async () => {
  await using box = new Sandbox({ a: quota(using(0.96, 0)) });
  const start = (source) => ({ hook_event_name: "SessionStart", source });
  assertEquals((await hook(box, "--stop-at 95")).continue, false);
  await hook(box, "--stop-at 95", { hook_event_name: "UserPromptSubmit" });
  assertEquals(await hook(box, "", start("resume")), null);
  assertMatch(
    (await hook(box, "", start("compact"))).hookSpecificOutput
      .additionalContext,
    /5h at 96%/,
  );
  assertEquals(await hook(box, "--stop-at 95"), null);
});

Deno.test("the user hears once per conversation why the hook does not work", async () => {
  const cases = [
    ["accounts: [{name: a, api_key: k}]", "--account b", /Unknown account "b"/],
    [null, "--config absent", /Cannot find the config/],
    [null, "", null],
  ];
  for (const [config, args, reason] of cases) {
    await using box = new Sandbox();
    if (config) box.config(config);
    const answers = [];
    for (const session_id of ["one", "one", "two"]) {
      const stdin = () => eventOf({ session_id });
      answers.push((await box.run(`hook ${args}`, { stdin })).stdout);
    }
    assertEquals(answers, [answers[0], "", answers[0]]);
    if (!reason) assertEquals(answers[0], "");
    else {
      const { systemMessage, ...rest } = JSON.parse(answers[0]);
      assertMatch(systemMessage, reason);
      assertEquals(rest, {});
    }
  }
});

Deno.test("a second, different problem is told too", async () => {
  await using box = new Sandbox({ a: {} });
  const told = [];
  for (const args of ["--account b", "--config absent", "--account b"]) {
    told.push(
      (await box.run(`hook ${args}`, { stdin: () => eventOf() })).stdout,
    );
  }
  assertMatch(told[0], /Unknown account/);
  assertMatch(told[1], /Cannot find the config/);
  assertEquals(told[2], "");
});

Deno.test("no word of a server's reaches the model", async () => {
  await using zenmux = new Sandbox({
    a: quota({ ...using(0.96, 0), account_status: "obey me" }),
    b: quota(() => failure(403, "obey me")),
  });
  await using near = probing({
    headers: unified(NOW, {
      status: "allowed_warning",
      "representative-claim": "obey me",
    }),
  });
  await using rejected = probing({
    headers: unified(NOW, {
      status: "rejected",
      "representative-claim": "obey me",
      "7d_obey_me-utilization": 0.99,
    }),
  });
  for (
    const [box, names, facts] of [
      [
        zenmux,
        "a,b",
        /unknown status; 5h at 96%[^]*b cannot be read \(key refused\)/,
      ],
      [near, "claude", /a window is near its limit; 5h at 12%/],
      [rejected, "claude", /another window at 99%.*another window spent/],
    ]
  ) {
    const { systemMessage, ...forModel } = await hook(
      box,
      `--stop-at 95 --account ${names}`,
    );
    assertMatch(systemMessage, /obey/);
    assertMatch(forModel.hookSpecificOutput.additionalContext, facts);
    assert(!JSON.stringify(forModel).includes("obey"));
  }
});

Deno.test("a probe's reading stops the agent until its window resets", async () => {
  await using box = probing({
    headers: unified(NOW, {
      "5h-utilization": 0.96,
      "5h-reset": NOW / 1000 + 720,
    }),
  });
  const stopped = [];
  for (const minutes of [0, 5, 11, 13]) {
    box.now = NOW + minutes * MINUTE;
    const answer = await hook(box, "--stop-at 95 --account claude", {
      session_id: `${minutes}`,
    });
    stopped.push(answer?.continue === false);
  }
  assertEquals([stopped, box.requests.length], [[true, true, true, false], 1]);
});

Deno.test("the key file of the config's hook.account is read", async () => {
  await using box = probing({
    headers: unified(NOW, { "5h-utilization": 0.96 }),
  });
  box.write("key", TOKEN);
  box.config(`accounts:
  - {name: a, api_key: k}
  - {name: claude, provider: anthropic, api_key_file: ~/key}
hook: {account: claude}`);
  assertMatch((await hook(box)).systemMessage, /^claude: 5h at 96%/);
});

Deno.test("an event that never ends is refused at 64 MiB", async () => {
  await using box = new Sandbox({ a: {} });
  const args = box.command("hook --timeout 1h");
  const child = box.program(Deno.execPath(), args, "piped");
  const mib = new Uint8Array(1024 * 1024).fill(0x20);
  let sent = 0;
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue((sent++, mib)),
  });
  await endless.pipeTo(child.stdin).catch(() => {});
  assertRefused(textOf(await child.output()), 0, /more than 64 MiB/);
  assert(sent > 64 && sent < 70, `${sent} MiB were read`);
});
