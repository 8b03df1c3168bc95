/** `doctor` shows the limits that apply, and says why the hook only warns. */
import { assertEquals, assertMatch } from "@std/assert";
import { ROOT } from "../../tools/deno.ts";
import { doctor, HOOK_FILES, withCommand } from "../support/agent_files.ts";
import { onBudget, quota, using } from "../support/scenes.ts";
import { parseCommandLine } from "../../lib/setup/parse_command_line.ts";
import { CONFIG, lastLine, reportOf, save, start, statusOf } from "./steps.ts";

const PLAN = quota(using(0.1, 0.1));
const BUDGET = { budget: { day: 10 } };
const PAYG_KEY = {
  CLAUDECODE: "1",
  ANTHROPIC_BASE_URL: "https://zenmux.ai/api/anthropic",
  ANTHROPIC_AUTH_TOKEN: "sk-payg-AGENT",
};
const SUBSCRIPTION_KEY = { ...PAYG_KEY, ANTHROPIC_AUTH_TOKEN: "sk-subs-AGENT" };

/** Adds settings that lack our default, as `hook --setup` of 0.6 gave them. */
async function addByHand(box) {
  const { stdout } = await box.run("hook --setup claude");
  box.write(
    HOOK_FILES.claude,
    stdout.replaceAll(/ --default-pause-at [^ ;]+/g, ""),
  );
}

Deno.test("an agent's row has the limits that apply to it", async () => {
  const extraUsage = { ...PLAN, config: { ...BUDGET, extra_usage: true } };
  const cases = [
    [PLAN, {}, [
      "pauses at 95% of 5h (the default)",
      "stops at  100% of 7d (the default)",
    ]],
    [onBudget([]), {}, [
      "stops at  $10.00 a day or $200.00 a month (the budget)",
    ]],
    [onBudget([], extraUsage), SUBSCRIPTION_KEY, [
      "stops at  $10.00 a day, once the plan is spent (the budget)",
    ]],
    [onBudget([], extraUsage), PAYG_KEY, [
      "stops at  $10.00 a day (the budget)",
    ]],
    [onBudget([], extraUsage), {}, ["stops at  $10.00 a day (the budget)"]],
  ];
  for (const [account, env, lines] of cases) {
    await using box = withCommand({ a: account });
    await box.run("setup claude");
    await start(box)({}, { env: (name) => env[name] ?? box.env[name] });
    const { stdout } = await box.run("doctor");
    assertEquals(stdout.match(/(pauses|stops) at .*/g), lines);
    assertEquals(await statusOf(box), "ok");
    assertEquals(stdout.split("start the job's own command").length, 2);
  }
});

Deno.test("without a limit it says why the hook only warns, and the fix ends that", async () => {
  const setUp = (args = "") => (box) => box.run(`setup claude ${args}`);
  const edit = (from, to) => (box) =>
    save(box, CONFIG, box.read(CONFIG).replace(from, to));
  const addBudget = edit('"name"', '"budget":{"day":10},"name"');
  const paste = (box, command) =>
    box.run(["setup", ...parseCommandLine(command, { word: "setup" }).args]);
  const cases = [
    [{ add: addByHand }, /no level for a pause is set/, paste],
    [
      {
        add: addByHand,
        account: { ...PLAN, config: BUDGET },
        env: SUBSCRIPTION_KEY,
      },
      /no level for a pause is set/,
      paste,
    ],
    [{ add: setUp("--pause-at off") }, /flags have --pause-at off/, paste],
    [
      { settings: "hook: {pause_at: off}" },
      /config has pause_at: off/,
      edit("off", "90"),
    ],
    [{ account: quota(null) }, /has no budget.*budget: { day/, addBudget],
    [{ add: setUp("--pay-as-you-go") }, /has no budget/, addBudget],
    [{ env: PAYG_KEY }, /has no budget/, addBudget],
  ];
  for (const [state, cause, fix] of cases) {
    const { account = PLAN, settings, env, add = setUp() } = state;
    await using box = withCommand({ a: account }, settings);
    Object.assign(box.env, env);
    await add(box);
    await start(box)();
    const { status, warnings, limits } = await reportOf(box);
    assertEquals([status, (await doctor(box)).ok], ["only_warns", true]);
    assertEquals(limits.filter(({ applies_now }) => applies_now), []);
    assertMatch(warnings[0].cause, cause);
    assertEquals(await lastLine(box), "In Claude Code, the hook only warns.");
    await fix(box, warnings[0].command);
    await start(box)();
    assertEquals(await statusOf(box), "ok", String(cause));
  }
});

Deno.test("the plugin has the default limits", async () => {
  await using box = withCommand();
  const source = { source: "directory", path: ROOT };
  box.write(
    HOOK_FILES.claude,
    JSON.stringify({
      enabledPlugins: { "zenmux-quota@zenmux-usage": true },
      extraKnownMarketplaces: { "zenmux-usage": { source } },
    }),
  );
  const { status, limits } = await reportOf(box);
  assertEquals(
    [status, limits.map(({ window, percent }) => [window, percent])],
    ["not_checked", [["5h", 95], ["7d", 100]]],
  );
});

Deno.test("a banned account is not ok, and no pause is promised for it", async () => {
  const banned = quota({ ...using(0.1, 0.1), account_status: "banned" });
  await using box = withCommand({ a: banned });
  await box.run("setup claude");
  await start(box)();
  const { stdout } = await box.run("doctor");
  assertMatch(
    stdout,
    /\?\? +a: .*banned[^]*only warns, because.*no reset ends/,
  );
  assertEquals((await reportOf(box)).limits, []);
});

Deno.test("each limit says what the hook would do there now", async () => {
  const cases = [
    ["claude", {}, "", ["pause", "stop"]],
    ["claude", {}, "hook: {max_wait: 2d}", ["pause", "pause"]],
    ["codex", {}, "", ["pause", "warn"]],
    ["codex", { extra_usage: true }, "", ["pause", "pause"]],
  ];
  for (const [agent, config, settings, actions] of cases) {
    await using box = withCommand({ a: { ...PLAN, config } }, settings);
    await box.run(`setup ${agent}`);
    const { limits } = await reportOf(box, agent);
    assertEquals(limits.map(({ action_now }) => action_now), actions);
  }
});

Deno.test("it says when a variable switches the hook off, or names its account", async () => {
  await using box = withCommand({ a: PLAN, b: PLAN });
  await box.run("setup claude --account a");
  await start(box)();
  box.env.ZENMUX_USAGE_HOOK_ACCOUNT = "b";
  const { settings } = await reportOf(box);
  assertEquals(settings.account, { value: "b", from: "variable" });
  box.env.ZENMUX_USAGE_HOOK = "off";
  assertMatch(
    (await box.run("doctor")).stdout,
    /ZENMUX_USAGE_HOOK is off[^]*ZENMUX_USAGE_HOOK_ACCOUNT is set/,
  );
  assertEquals(await statusOf(box), "not_checked");
  box.env.ZENMUX_USAGE_HOOK_ACCOUNT = "c";
  const { problems } = await reportOf(box);
  assertMatch(problems[0].cause, /^ZENMUX_USAGE_HOOK_ACCOUNT: Unknown account/);
});

Deno.test("an account that only pays as it goes is told of a budget, of credit that has run out, and of a ban", async () => {
  const balance = { "payg/balance": { total_credits: 0 } };
  const cases = [
    [quota(null), [/no subscription and no budget.*budget: { day/]],
    [onBudget([]), []],
    [quota({ ...using(1, 0), account_status: "banned" }), [/refused.*banned/]],
    [onBudget([], balance), [/credit has run out/]],
  ];
  for (const [account, causes] of cases) {
    await using box = withCommand({ a: account });
    const { ok, accounts: [{ warnings }] } = await doctor(box);
    assertEquals([ok, warnings.length], [true, causes.length]);
    causes.forEach((cause, index) => assertMatch(warnings[index].cause, cause));
  }
});
