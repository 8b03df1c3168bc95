/** `doctor` says "ok" only with evidence, and each of its fixes works. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { after } from "../support/agent.ts";
import {
  doctor,
  editJson,
  HOOK_FILES,
  withCommand,
} from "../support/agent_files.ts";
import { failure } from "../support/fake_zenmux.ts";
import { MINUTE } from "../support/samples.ts";
import { keyOf } from "../support/sandbox.ts";
import { onBudget, quota, using } from "../support/scenes.ts";
import {
  assertFixed,
  CONFIG,
  lastLine,
  onlyProblem,
  PROMPTS,
  replaceIn,
  reportOf,
  save,
  start,
  statusOf,
} from "./steps.ts";

const { claude: CLAUDE, codex: CODEX, gemini: GEMINI } = HOOK_FILES;
const TRUST = ".codex/config.toml";

/** Writes Codex's trust in the first group of each of these events. */
function trust(box, hash, { group = 0, count = 4 } = {}) {
  const file = join(box.home, CODEX);
  const events = [
    "user_prompt_submit",
    "session_start",
    "post_tool_use",
    "pre_model_request",
  ];
  const tables = events.slice(0, count).map((event) => {
    const key = JSON.stringify(`${file}:${event}:${group}:0`);
    return `[hooks.state.${key}]\ntrusted_hash = "sha256:${hash}${event}"\n`;
  });
  save(box, TRUST, tables.join("\n"));
}

Deno.test("an agent is ok only after a call with its present settings", async () => {
  for (const agent of Object.keys(PROMPTS)) {
    await using box = withCommand();
    assertMatch(
      await lastLine(box),
      /^No agent is set up.*zenmux-usage setup$/,
    );
    await box.run(`setup ${agent}`);
    trust(box, "a");
    assertMatch(await lastLine(box), / is not checked yet\.$/);
    assertMatch((await box.run("doctor")).stdout, /^\?\? .*not checked yet/m);
    const promptOldSession = start(box, agent);
    await promptOldSession();
    assertEquals(await lastLine(box), "No problem was found.");
    await box.run(`setup ${agent}`);
    assertEquals(await statusOf(box, agent), "ok");

    await box.run(`setup ${agent} --pause-at 90`);
    trust(box, "b");
    await promptOldSession();
    assertEquals(await statusOf(box, agent), "not_checked");
    await start(box, agent)();
    assertEquals(await statusOf(box, agent), "ok");

    await box.run(`setup ${agent} --remove`);
    await promptOldSession();
    assertEquals(await statusOf(box, agent), "not_set_up");
  }
});

Deno.test("any change of the settings, the config or a key file needs a new call", async () => {
  const cases = [
    ["claude", (box) => replaceIn(box, CLAUDE, '"env"', '"model": 4, "env"')],
    ["claude", (box) => replaceIn(box, CLAUDE, " hook ", " hook 2>>log ")],
    ["claude", (box) => save(box, CONFIG)],
    ["claude", (box) => save(box, "key")],
    ["codex", (box) => save(box, TRUST)],
    ["pi", (box) => save(box, ".pi/agent/models.json", "{}")],
  ];
  for (const [agent, change] of cases) {
    await using box = withCommand();
    box.write("key", keyOf("a"));
    box.config("accounts: [{name: a, api_key_file: ~/key}]");
    await box.run(`setup ${agent}`);
    trust(box, "a");
    const statuses = [];
    for (const step of [start(box, agent), () => change(box)]) {
      await step();
      statuses.push(await statusOf(box, agent));
    }
    await start(box, agent)();
    statuses.push(await statusOf(box, agent));
    assertEquals(statuses, ["ok", "not_checked", "ok"], String(change));
  }
});

Deno.test("a call counts only for the profile that made it", async () => {
  await using box = withCommand();
  await box.run("setup claude");
  await start(box)();
  box.env.CLAUDE_CONFIG_DIR = box.path("second");
  box.write("second/settings.json", "{}");
  assertEquals(await statusOf(box), "not_set_up");
  await box.run("setup claude");
  assertEquals(await statusOf(box), "not_checked");
  delete box.env.CLAUDE_CONFIG_DIR;
  assertEquals(await statusOf(box), "ok");
});

Deno.test("an agent is not ok while its account cannot be read", async () => {
  await using box = withCommand();
  await box.run("setup claude");
  await start(box)();
  const { handler } = box;
  box.handler = () => failure(403, "Invalid API key");
  const { status, problems } = await reportOf(box);
  assertEquals(status, "problem");
  assertMatch(problems[0].cause, /"a" cannot be watched.*Invalid API key/);
  box.handler = handler;
  assertEquals(await statusOf(box), "ok");
});

Deno.test("a key in a variable is a warning, and an organisation's is not told to move", async () => {
  await using box = withCommand({ a: { isOrganisation: true } });
  box.env.KEY = keyOf("a");
  box.config("accounts: [{name: a, api_key: $KEY}]");
  await box.run("setup claude");
  await start(box)();
  const { status, warnings } = await reportOf(box);
  assertEquals(status, "ok");
  assertMatch(warnings[0].cause, /in the variable KEY/);

  box.config("accounts: [{name: a, api_key: $KEY, budget: {day: 1}}]");
  await start(box)();
  const { problems } = await reportOf(box);
  assertEquals(problems.length, 1);
  assertMatch(problems[0].cause, /Use a personal key, or remove the budget/);
});

Deno.test("a call that watched no account is no evidence", async () => {
  await using box = withCommand();
  await box.run("setup pi");
  const prompt = start(box, "pi");
  await prompt();
  await prompt({ provider_id: "ollama" });
  assertEquals(await statusOf(box, "pi"), "not_checked");
  assertMatch((await box.run("doctor")).stdout, /the hook does not watch/);
});

Deno.test("a failed call is a problem, until a call works", async () => {
  for (const status of [401, 503]) {
    await using box = withCommand();
    await box.run("setup claude");
    const { handler } = box;
    box.handler = () => failure(status, "No");
    await start(box)();
    box.handler = handler;
    await onlyProblem(box, /last call, the hook could not read the quota/);
    box.now += 60 * MINUTE;
    await start(box)();
    assertEquals(await statusOf(box), "ok");
  }
});

Deno.test("a key that only the agent has wrong is mended in the config", async () => {
  await using box = withCommand();
  const config = box.read(CONFIG);
  await box.run("setup claude");
  box.config("accounts: [{name: a, api_key: $ZENMUX_MANAGEMENT_KEY}]");
  box.env.ZENMUX_MANAGEMENT_KEY = keyOf("revoked");
  await start(box)();
  box.env.ZENMUX_MANAGEMENT_KEY = keyOf("a");
  await onlyProblem(box, /the key that the agent had there was refused/);
  save(box, CONFIG, config);
  assertEquals(await statusOf(box), "not_checked");
});

Deno.test("an agent that finds no config is given its path", async () => {
  await using box = withCommand();
  await box.run("setup claude");
  box.env.XDG_CONFIG_HOME = join(box.home, "elsewhere");
  await start(box)();
  delete box.env.XDG_CONFIG_HOME;
  await assertFixed(box, /looks for the config in another place/);
  await start(box)();
  assertEquals(await statusOf(box), "ok");
  assert(!JSON.stringify(box.copyOfStorage(/called/)).includes("config"));
});

Deno.test("the fix of a bad flag keeps the good ones", async () => {
  const cases = [
    ["--puase-at 90", /Unknown flag --puase-at.*--pause-at/],
    ["--timeout soon", /--timeout cannot be "soon"/],
    ["--pi", /--pi/],
    ["90", /Unexpected argument/],
    ["--base-url none", /--base-url/],
  ];
  for (const [typed, cause] of cases) {
    await using box = withCommand();
    await box.run("setup claude --stop-at 99");
    replaceIn(box, CLAUDE, " --default", ` ${typed} --default`);
    await start(box)();
    assertEquals(
      await assertFixed(box, cause),
      "claude --stop-at 99 --account a",
    );
  }
});

Deno.test("a flag that hides the config is a problem, and the fix ends that", async () => {
  const cases = [
    ["--pause-at 5h=95", "pause_at: off", "pause_at", "off"],
    ["--stop-at 99", "stop_at: 90", "stop_at", "90"],
    ["--max-wait 1h", "max_wait: 2h", "max_wait", "2h"],
    ["--account a", "account: b", "account", "b"],
  ];
  for (const [flag, field, name, value] of cases) {
    const account = name === "account" ? "" : "account: a, ";
    await using box = withCommand(
      { a: {}, b: {} },
      `hook: {${account}${field}}`,
    );
    await box.run(`setup gemini ${flag}`);
    const fix = await assertFixed(box, new RegExp(`${flag} hides .*${name}`));
    const { settings } = (await doctor(box)).agents[2];
    assertEquals([fix, settings[name]], ["gemini", { value, from: "config" }]);
  }
  await using box = withCommand({ a: {} }, "hook: {pause_at: {5h: 9, 7d: 8}}");
  await box.run("setup claude --pause-at 7d=8,5h=9");
  assertEquals((await doctor(box)).problems, []);
});

Deno.test("the fix for a long max_wait ends the problem, and keeps the default", async () => {
  await using box = withCommand();
  await box.run("setup claude");
  box.config(`${box.read(CONFIG)}hook: {max_wait: 8d, stop_at: 99}`);
  await assertFixed(box, /ends each pause after 7d/);
  assertEquals((await doctor(box)).agents[0].settings.pause_at.value, "5h=95");
});

Deno.test("with several accounts, the fix names one and says that it guesses", async () => {
  await using box = withCommand({ a: {}, b: {} });
  await box.run("setup claude --account b");
  replaceIn(box, CLAUDE, " --account b", "");
  assertMatch((await doctor(box)).problems[0].fix, /^If the agent uses .*"a"/);
  await assertFixed(box, /does not know which account/);
});

Deno.test("a hook that another program took out comes back with its flags", async () => {
  const breakers = [
    ["claude", (box) => box.write(CLAUDE, '{"env": {"A": "1"}}')],
    ["gemini", (box) => Deno.removeSync(join(box.home, GEMINI))],
    ["pi", (box) => Deno.removeSync(join(box.home, HOOK_FILES.pi))],
  ];
  for (const [agent, breakIt] of breakers) {
    await using box = withCommand({ a: {}, b: {} });
    const args = `${agent} --pause-at 80 --account b`;
    await box.run(`setup ${args}`);
    await start(box, agent)();
    breakIt(box);
    assertEquals(await assertFixed(box, /hook is gone/), args);
    assertEquals(await statusOf(box, agent), "not_checked");
    breakIt(box);
    await box.run(`setup ${agent} --remove`);
    assertEquals((await doctor(box)).problems, []);
  }
});

Deno.test("a hook that was added by hand is missed too, and so is the variable", async () => {
  await using box = withCommand();
  box.write(
    CLAUDE,
    (await box.run("hook --setup claude --pause-at 95")).stdout,
  );
  assertMatch((await box.run("doctor")).stdout, /its PATH may lack/);
  await start(box)();
  box.write(CLAUDE, "{}");
  await assertFixed(box, /hook is gone/);
  editJson(box, CLAUDE, (settings) => settings.env = {});
  await assertFixed(box, /lack CLAUDE_CODE_PRINT_BG_WAIT_CEILING_MS/);
});

Deno.test("settings that the agent cannot load are a problem for both commands", async () => {
  const comment = (text) => `// Mine\n${text}`;
  const comma = (text) => text.replace(/\n}\n$/, ",\n}");
  const mark = (text) => `\ufeff${text}`;
  const cases = [
    ["claude", comment, /a comment at line 1/],
    ["claude", comma, /a trailing comma/],
    ["claude", () => "{", /a syntax error/],
    ["codex", comment, /a comment/],
    ["codex", mark, /a byte-order mark/],
    ["gemini", comma, /a trailing comma/],
    ["gemini", mark, /a byte-order mark/],
  ];
  for (const [agent, edit, cause] of cases) {
    await using box = withCommand();
    await box.run(`setup ${agent}`);
    await start(box, agent)();
    box.write(HOOK_FILES[agent], edit(box.read(HOOK_FILES[agent])));
    await onlyProblem(box, cause);
    const { code, stderr } = await box.run(`setup ${agent}`);
    assertEquals(code, 1);
    assertMatch(stderr, cause);
  }
});

Deno.test("a hook that is switched off is a problem, and setup warns of it", async () => {
  const disable = (settings) => {
    const [{ command }] = settings.hooks.AfterTool[0].hooks;
    settings.hooksConfig = { disabled: ["other", command] };
  };
  const cases = [
    [
      "claude",
      (box) => editJson(box, CLAUDE, (all) => all.disableAllHooks = true),
    ],
    ["gemini", (box) => editJson(box, GEMINI, disable)],
    [
      "gemini",
      (box) =>
        editJson(box, GEMINI, (all) => all.hooksConfig = { enabled: false }),
    ],
    ["codex", (box) => save(box, TRUST, `${box.read(TRUST)}enabled = false`)],
    ...["hooks", "codex_hooks"].map((name) => [
      "codex",
      (box) =>
        save(box, TRUST, `${box.read(TRUST)}[features]\n${name} = false`),
    ]),
  ];
  for (const [agent, switchOff] of cases) {
    await using box = withCommand();
    await box.run(`setup ${agent}`);
    trust(box, "a");
    await start(box, agent)();
    switchOff(box);
    await onlyProblem(box, /switches .* off/);
    const { stdout } = await box.run(`setup ${agent}`);
    assertMatch(stdout, /Warning: the hook will not run/);
  }
});

Deno.test("Codex must trust each of our entries as it is now", async () => {
  await using box = withCommand();
  const assertUntrusted = () => onlyProblem(box, /until you trust it/);
  await box.run("setup codex");
  trust(box, "other", { group: 1 });
  await assertUntrusted();
  trust(box, "a", { count: 1 });
  await start(box, "codex")();
  await assertUntrusted();
  trust(box, "a");
  await start(box, "codex")();
  assertEquals(await statusOf(box, "codex"), "ok");

  // We cannot see that a mark is for an earlier entry, but no call comes.
  await box.run("setup codex --pause-at 90");
  assertEquals(await statusOf(box, "codex"), "not_checked");
  assertMatch((await box.run("doctor")).stdout, /only after you trust it/);

  save(box, TRUST, "");
  await assertUntrusted();
  // Codex has a flag that trusts every hook.
  await start(box, "codex")();
  assertEquals(await statusOf(box, "codex"), "ok");
});

Deno.test("a fault in an adapted hook is mended in the file, and not by setup", async () => {
  await using box = withCommand();
  await box.run("setup claude --pause-at 90");
  replaceIn(box, CLAUDE, " hook ", " hook 2>>log ");
  await start(box)();
  assertEquals(await statusOf(box), "ok");
  replaceIn(box, CLAUDE, "--pause-at 90", "--pause-at x");
  const { fix } = await onlyProblem(box, /cannot be "x"/);
  assertMatch(fix, /^To edit the file.*settings\.json/);
  replaceIn(box, CLAUDE, "--pause-at x", "--pause-at $LIMIT");
  assertEquals(await statusOf(box), "not_checked");
});

Deno.test("it shows a pause while that lasts", async () => {
  await using box = withCommand({ a: quota(using(0.96, 0.1)) });
  await box.run("setup claude");
  let during;
  const look = after(box, 1, async () => {
    during = [(await box.run("doctor")).stdout, (await doctor(box)).pauses];
  });
  await start(box)({ hook_event_name: "PostToolBatch" }, look);
  assertMatch(during[0], /An agent is paused until 12:52, for the account a/);
  assertEquals(during[1].map(({ account }) => account), ["a"]);
  assertEquals((await doctor(box)).pauses, []);
});

Deno.test("a budget that cannot be read is a problem of its account", async () => {
  const account = { ...quota(using(0.1, 0.1)), isOrganisation: true };
  await using box = withCommand({ a: onBudget([], account) });
  await onlyProblem(box, /budget cannot be watched.*organisation's key/);
  assertEquals((await doctor(box)).accounts[0].problems.length, 1);
  await box.run("setup claude");
  await start(box)();
  assertEquals(await statusOf(box), "problem");
});
