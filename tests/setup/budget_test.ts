/** What `setup` writes and says for an account that can be charged. */
import { assertEquals, assertMatch } from "@std/assert";
import { withCommand } from "../support/agent_files.ts";
import { offline, quota } from "../support/scenes.ts";

const BUDGET = { budget: { day: 10, month: 200 } };
const EXTRA = { extra_usage: true };

Deno.test("setup says what will happen to paid use, and always writes its default", async () => {
  const paysUpToBudget = { config: { ...EXTRA, ...BUDGET } };
  const cases = [
    [
      paysUpToBudget,
      "codex",
      /^(?!.*5h).*spent \$10.00 a day or \$200.00 a month.*however far away/,
    ],
    [paysUpToBudget, "claude", /6h away, the agent stops, and does not go on/],
    [
      paysUpToBudget,
      "claude --pause-at 1d=90",
      /^(?!.*7d).*spent 90% of \$10.00 a day or \$10.00 a day or/,
    ],
    [{ config: BUDGET }, "claude", /5h window reaches 95%.*a month/],
    [{ config: BUDGET, ...quota(null) }, "claude", /^(?!.*5h).*a month/],
    [
      { config: EXTRA },
      "codex",
      /the agent waits until you send a message.*only if you let it go on/,
    ],
    [
      { config: EXTRA },
      "codex --pause-at off",
      /Extra Usage without a limit.*a budget/,
    ],
    [{ config: BUDGET }, "claude", /add --subscription/],
    [{ config: BUDGET }, "claude --subscription", /^(?!.*--subscription)/],
    [{ config: EXTRA }, "claude", /only if you let it go on.*a budget/],
    [{}, "claude --pay-as-you-go", /never pauses.*without a limit.*a budget/],
    [quota(null), "claude", /never pauses.*without a limit.*a budget/],
    [quota(offline), "claude", /5h window reaches 95%/],
    [{}, "codex --stop-at 90", /5h window reaches 95%.*cannot be stopped/],
    [{}, "claude", /^(?!.*budget)/],
  ];
  for (const [account, args, said] of cases) {
    await using box = withCommand({ a: account });
    const { stdout } = await box.run(`setup ${args}`);
    assertMatch(stdout.replace(/\s+/g, " "), said);
    const settings = box.read(".codex/hooks.json") ??
      box.read(".claude/settings.json");
    assertMatch(settings, /--default-pause-at \W*5h=95/);
  }
});

Deno.test("setup writes the account that it chose, unless the config names it", async () => {
  for (
    const [section, isWritten] of [["", true], ["hook: {account: a}", false]]
  ) {
    await using box = withCommand({ a: {} }, section);
    await box.run("setup codex");
    assertEquals(
      box.read(".codex/hooks.json").includes("--account a"),
      isWritten,
    );
  }
});

Deno.test("setup passes --pay-as-you-go on, and doctor accepts it", async () => {
  await using box = withCommand({ a: { config: BUDGET } });
  await box.run("setup codex --pay-as-you-go --account a");
  assertMatch(
    box.read(".codex/hooks.json"),
    / hook --pay-as-you-go --account a /,
  );
  const { stdout } = await box.run("doctor --json");
  const { problems } = JSON.parse(stdout).agents.find(({ name }) =>
    name === "codex"
  );
  assertEquals(problems.map(({ command }) => command), ["codex"]);
});

Deno.test("doctor finds a time limit that would end a pause for a budget", async () => {
  await using box = withCommand({ a: { config: { ...EXTRA, ...BUDGET } } });
  await box.run("setup claude");
  const path = ".claude/settings.json";
  box.write(path, box.read(path).replaceAll("604800", "600"));
  assertMatch((await box.run("doctor")).stdout, /ends each pause after 10m/);
});
