/**
 * What differs between the coding agents: settings, stops, and whose quota they
 * spend.
 */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { agentNamed } from "../../lib/agents/table.ts";
import { usualFlags } from "../../lib/runtime/installation.ts";
import { eventOf, hook, minutes, PROMPT } from "../support/agent.ts";
import { assertRefused, IS_WINDOWS } from "../support/checks.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";
import { nearlySpent, onBudget, quota, using } from "../support/scenes.ts";
import { serve } from "../support/serve.ts";

const entriesOf = ({ hooks }) =>
  Object.entries(hooks).map(([event, [{ hooks: [entry] }]]) => ({
    event,
    ...entry,
  }));

Deno.test("--setup prints each agent's settings, with a timeout that covers the wait", async () => {
  await using box = new Sandbox();
  const cases = {
    claude: [/\.claude\/settings/, {
      SessionStart: 5,
      UserPromptSubmit: 7570,
      PostToolUse: 7570,
      PostToolUseFailure: 7570,
      PostToolBatch: 7570,
      StopFailure: 7570,
      SessionEnd: 5,
    }],
    codex: [/\.codex\/hooks[^]*trust/, {
      SessionStart: 5,
      UserPromptSubmit: 604800,
      PostToolUse: 604800,
      PreModelRequest: 604800,
    }],
    gemini: [/\.gemini\/settings/, {
      SessionStart: 5000,
      BeforeAgent: 7570000,
      AfterTool: 7570000,
      BeforeModel: 7570000,
    }],
  };
  for (const [agent, [where, timeouts]] of Object.entries(cases)) {
    const { code, stdout, stderr } = await box.run(
      `hook --setup ${agent} --pause-at 95 --max-wait 2h`,
    );
    const settings = JSON.parse(stdout);
    const entries = entriesOf(settings);
    assertEquals(
      [code, entries.map(({ event, timeout }) => [event, timeout])],
      [0, Object.entries(timeouts)],
    );
    assertEquals(
      settings.env?.CLAUDE_CODE_PRINT_BG_WAIT_CEILING_MS,
      agent === "claude" ? "0" : undefined,
    );
    assertMatch(
      entries[2].command,
      /^(cmd .d .c call )?zenmux-usage hook --pause-at 95 --max-wait 2h --agent /,
    );
    assertMatch(stderr, where);
  }
  assertRefused(
    await box.run("hook --setup claude --api-key sk-mgmt-SECRET"),
    0,
    /^(?!.*SECRET).*config file/,
  );
});

Deno.test(
  "the command from --setup runs in any folder",
  { ignore: IS_WINDOWS },
  async () => {
    const name = "my $(team)";
    await using box = new Sandbox({ [name]: quota(using(1, 0)), other: {} });
    box.putOnPath();
    box.write("event", eventOf({ hook_event_name: "PostToolBatch" }));
    const { stdout } = await box.shell(
      `mv .config/zenmux-usage "a b"; zenmux-usage hook --setup claude --stop-at 95 --account '${name}' --config "a b/config.yaml"`,
    );
    const { command } = entriesOf(JSON.parse(stdout))[2];
    const answer = JSON.parse(
      (await box.shell(`exec <event; cd /; ${command}`)).stdout,
    );
    assertMatch(answer.systemMessage, /^my \$\(team\): 5h spent/);
  },
);

Deno.test("only an agent that stops cleanly is sent a stop, and the others say so once", async () => {
  await using box = new Sandbox({ a: quota(using(0.96, 0)) });
  const cases = [
    [{ hook_event_name: "PostToolBatch" }, true],
    [{ hook_event_name: "turn_end" }, true],
    [{ hook_event_name: "tool.execute.after" }, true],
    [{ hook_event_name: "PostToolUse", turn_id: "1" }, false],
  ];
  for (const [event, canStop] of cases) {
    const fields = { ...event, session_id: event.hook_event_name };
    const answer = await hook(box, "--stop-at 95", fields);
    assertEquals(
      [
        answer.continue === false,
        /cannot stop.*Use --pause-at/.test(answer.systemMessage),
        answer.hookSpecificOutput.hookEventName,
      ],
      [canStop, !canStop, event.hook_event_name],
    );
    const again = await hook(box, "--stop-at 95", fields);
    assertEquals(
      Object.keys(again ?? {}),
      canStop ? ["continue", "stopReason"] : [],
    );
  }
});

Deno.test("Gemini CLI is stopped just before its model call, and keeps the tool's result", async () => {
  const cases = [
    [quota(using(0.96, 0)), "--stop-at 95"],
    [quota(using(0, 1)), "--default-pause-at 5h=95"],
    [onBudget([[NOW, 10]]), ""],
  ];
  for (const [account, args] of cases) {
    await using box = new Sandbox({ a: account });
    const stops = [];
    for (
      const event of ["BeforeModel", "AfterTool", "BeforeModel"]
    ) {
      const fields = { hook_event_name: event };
      const answer = await hook(box, `--agent gemini ${args}`, fields);
      stops.push(answer?.continue === false);
    }
    assertEquals([stops, minutes(box)], [[true, false, true], 0], args);
  }
});

Deno.test("no run of a gemini -p loop gets a model call past a limit", async () => {
  const cases = [
    [quota(using(0.96, 0)), "--stop-at 95"],
    [onBudget([[NOW, 10]]), ""],
  ];
  for (const [account, args] of cases) {
    await using box = new Sandbox({ a: account });
    const send = (fields) => hook(box, `--agent gemini ${args}`, fields);
    for (const source of ["startup", "resume", "resume"]) {
      await send({ hook_event_name: "SessionStart", source });
      await send({ hook_event_name: "BeforeAgent" });
      const answer = await send({ hook_event_name: "BeforeModel" });
      assertEquals(answer?.continue, false, `${source} ${args}`);
    }
  }
});

Deno.test("Gemini CLI shows stderr, so a problem is not repeated there", async () => {
  await using box = new Sandbox();
  box.env.GEMINI_SESSION_ID = "one";
  const start = { hook_event_name: "SessionStart", timestamp: "" };
  assertEquals(await hook(box, "", start), null);
  box.config("[");
  assertMatch((await hook(box, "", start)).systemMessage, /Malformed/);
  assertEquals(await hook(box, "", start), null);
});

Deno.test("it is silent in a program that only reads Claude Code's settings", async () => {
  await using box = new Sandbox({ a: quota(using(1, 0)) });
  for (const hook_event_name of Object.keys(agentNamed("claude").events)) {
    for (const args of ["--pause-at 95", "--stop-at 95 --agent claude"]) {
      const fields = { hook_event_name, timestamp: "2026-04-22T11:52:00Z" };
      assertEquals(await hook(box, args, fields), null, hook_event_name);
    }
  }
  assertEquals([box.requests, Object.keys(box.storage)], [[], []]);
});

Deno.test("an agent that is named is not guessed at", async () => {
  await using box = new Sandbox({ a: quota(using(0.96, 0)) });
  // This is the environment of a Codex that Claude Code has started.
  box.env.CLAUDECODE = "1";
  const start = { hook_event_name: "SessionStart" };
  assertMatch((await hook(box, "--agent codex", start)).systemMessage, /96%/);
  const answer = await hook(box, "--agent codex --stop-at 95");
  assertEquals(answer.continue, undefined);
  await hook(box, "", start);
  const { agents } = JSON.parse((await box.run("doctor --json")).stdout);
  assertEquals(
    agents.filter(({ last_call }) => last_call).map(({ name }) => name),
    ["codex"],
  );
  const stdin = () => eventOf({ hook_event_name: "AfterTool" });
  const { stderr } = await box.run("hook --agent codex", { stdin });
  assertMatch(stderr, /not an event that it answers.*PreModelRequest\n$/);
});

Deno.test("it is silent for an agent that certainly spends other quota, even if an account is named", async () => {
  const zenmux = "https://zenmux.ai/api/anthropic";
  const cases = [
    [{}, true],
    [{ ANTHROPIC_BASE_URL: "https://api.anthropic.com" }, true],
    [{ CLAUDE_CODE_USE_BEDROCK: "1", ANTHROPIC_BASE_URL: zenmux }, true],
    [
      { ANTHROPIC_BASE_URL: zenmux, ANTHROPIC_AUTH_TOKEN: "sk-payg-AGENT" },
      true,
    ],
    [{ ANTHROPIC_BASE_URL: zenmux, ANTHROPIC_API_KEY: "sk-payg-AGENT" }, true],
    [
      { ANTHROPIC_BASE_URL: zenmux, ANTHROPIC_AUTH_TOKEN: "sk-subs-AGENT" },
      false,
    ],
    [{
      ANTHROPIC_BASE_URL: "http://127.0.0.1:3456",
      ANTHROPIC_AUTH_TOKEN: "sk-payg-AGENT",
    }, false],
    [{ ANTHROPIC_BASE_URL: "https://gw.invalid" }, false],
    [{
      CLAUDE_CODE_USE_VERTEX: "1",
      ANTHROPIC_VERTEX_BASE_URL: "https://gw.invalid",
    }, false],
    ...["MANTLE", "ANTHROPIC_AWS", "ANTHROPIC_GOOGLE_CLOUD"].map((cloud) => [
      { [`CLAUDE_CODE_USE_${cloud}`]: "1", ANTHROPIC_BASE_URL: zenmux },
      true,
    ]),
    [
      { CLAUDE_CODE_USE_ANTHROPIC_AWS: "1", ANTHROPIC_AWS_BASE_URL: zenmux },
      false,
    ],
    [{ CLAUDECODE: "" }, false],
  ];
  for (const [env, isSilent] of cases) {
    await using box = new Sandbox({ a: quota(using(0.96, 0)) });
    Object.assign(box.env, { CLAUDECODE: "1", ...env });
    const answer = await hook(box, "--stop-at 95");
    assertEquals([answer === null, box.requests.length], [
      isSilent,
      isSilent ? 0 : 1,
    ], JSON.stringify(env));
    assertEquals(
      await hook(box, "--account a", { session_id: "2" }) === null,
      isSilent,
    );
    const older = { session_id: "4", hook_event_name: "PostToolBatch" };
    assertEquals(await hook(box, "", older) === null, isSilent);
    // Codex may have been started from Claude Code's shell.
    assert(
      await hook(box, "", {
        session_id: "3",
        hook_event_name: "UserPromptSubmit",
        turn_id: "1",
      }),
    );
    const sent = box.requests.map(({ headers }) => [...headers]);
    assert(!JSON.stringify([answer, box.storage, sent]).includes("AGENT"));
  }
});

Deno.test("pi, opencode and Gemini CLI are paused only for a server that may be ZenMux", async () => {
  const pi = (provider_id, base_url) => [{
    hook_event_name: "turn_end",
    provider_id,
    base_url,
  }];
  const gemini = (env) => [
    { hook_event_name: "AfterTool", timestamp: "" },
    { GEMINI_SESSION_ID: "one", ...env },
  ];
  const cases = [
    [true, pi("mine", "https://zenmux.dev/api/anthropic")],
    [true, pi("router", "http://127.0.0.1:3456")],
    [true, pi("company", "https://gw.invalid")],
    [true, pi("zenmux")],
    [true, pi()],
    [false, pi("mine", "http://localhost:11434/v1")],
    [false, pi("llama.cpp", "http://box.lan:8080")],
    [false, pi("mine", "https://api.openai.com/v1")],
    [false, pi("anthropic", "https://api.anthropic.com")],
    [false, pi("anthropic")],
    [false, pi("google")],
    [
      true,
      gemini({ GOOGLE_GEMINI_BASE_URL: "https://zenmux.ai/api/vertex-ai" }),
    ],
    [false, gemini()],
    [true, gemini({ GITHUB_ENV: "/runner/env" })],
  ];
  for (const [isWatched, [fields, env]] of cases) {
    await using box = new Sandbox({ a: quota(using(0.96, 0)) });
    Object.assign(box.env, env);
    const answer = await hook(box, "--account a", fields);
    assertEquals(answer !== null, isWatched, JSON.stringify([fields, env]));
  }
});

Deno.test("a key shows the billing only at its vendor's own server", () => {
  const zenmux = "https://zenmux.ai/api/v1";
  const cases = [
    ["subscription", zenmux, "sk-subs-"],
    ["pay_as_you_go", zenmux, "sk-payg-"],
    ["unknown", zenmux, undefined],
    ["unknown", zenmux, "sk-ai-v1-"],
    ["unknown", "https://gw.invalid", "sk-subs-"],
    ["unknown", "https://api.deepseek.com", "sk-subs-"],
    ["pay_as_you_go", "https://api.minimax.io/v1", "sk-api-"],
    ["pay_as_you_go", "https://api.z.ai/api/paas/v4", undefined],
  ];
  for (const [billing, base_url, key_prefix] of cases) {
    const fields = { provider_id: "mine", base_url, key_prefix };
    assertEquals(agentNamed("pi").billingOf({ fields }), billing, base_url);
  }
});

Deno.test("Claude Code leaves a pause to the batch event only if that will come", async () => {
  const cases = [
    [{ duration_ms: 1 }, true, 0],
    [{ duration_ms: 1 }, false, 60],
    [{}, true, 60],
  ];
  for (const [fields, hasEntry, end] of cases) {
    await using box = nearlySpent();
    const settings = JSON.parse((await box.run("hook --setup claude")).stdout);
    if (!hasEntry) delete settings.hooks.PostToolBatch;
    box.write(".claude/settings.json", JSON.stringify(settings));
    await hook(box, "--pause-at 95", fields);
    assertEquals(minutes(box), end, JSON.stringify([fields, hasEntry]));
    await hook(box, "--pause-at 95", { hook_event_name: "PostToolBatch" });
    assertEquals(minutes(box), 60);
  }
});

Deno.test("an older Claude Code shows by its entry point that nobody has typed", async () => {
  const cases = [
    [{ CLAUDE_CODE_ENTRYPOINT: "sdk-cli" }, 60],
    [{ CLAUDE_CODE_ENTRYPOINT: "sdk-ts" }, 60],
    [{ CLAUDE_CODE_ENTRYPOINT: "cli" }, 0],
    [
      { CLAUDE_CODE_ENTRYPOINT: "sdk-ts", CLAUDE_CODE_SESSION_ATTENDED: "1" },
      0,
    ],
  ];
  for (const [env, end] of cases) {
    await using box = nearlySpent();
    Object.assign(box.env, env);
    await hook(box, "--pause-at 95", PROMPT);
    assertEquals(minutes(box), end, JSON.stringify(env));
  }
});

Deno.test("only a prompt that a person sent to Claude Code lifts a stop", async () => {
  const cases = [
    [{}, true],
    [{ source: "user" }, true],
    [{ source: "user", prompt: "<task-notification> is a tag" }, true],
    [{ source: "system" }, false],
    [{ source: "loop_wakeup" }, false],
    [{ source: "a_later_kind" }, false],
    [{ prompt: '<cross-session-message from="other">Go on' }, false],
    [{ prompt: "<channels> is a tag" }, true],
  ];
  for (const [fields, lifts] of cases) {
    await using box = new Sandbox({ a: quota(using(0.96, 0)) });
    const args = "--stop-at 95";
    await hook(box, args, PROMPT);
    assertEquals((await hook(box, args)).continue, false);
    await hook(box, args, { ...PROMPT, ...fields });
    const isStopped = (await hook(box, args))?.continue === false;
    assertEquals(isStopped, !lifts, JSON.stringify(fields));
  }
});

Deno.test("in Codex's sandbox, the error names the sandbox", async () => {
  await using box = new Sandbox({ a: {} });
  const closed = serve(() => new Response());
  await closed[Symbol.asyncDispose]();
  box.env.CODEX_SANDBOX_NETWORK_DISABLED = "1";
  const { code, stderr } = await box.spawn(
    `check --wait --base-url ${closed.url}`,
    usualFlags(closed.host),
  );
  assertMatch(stderr, /Codex's sandbox.*outside the sandbox/);
  assertEquals(code, 6);
});
