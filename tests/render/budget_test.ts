/** A budget in status, line and watch. */
import { assertEquals, assertMatch } from "@std/assert";
import { assertFits, assertOutput, IS_WINDOWS } from "../support/checks.ts";
import { DAY, MINUTE } from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";
import {
  budgetScenes,
  inTurn,
  offline,
  onBudget,
  quota,
  using,
} from "../support/scenes.ts";

Deno.test("each state of a budget, in each view", async () => {
  await using box = new Sandbox(budgetScenes());
  const texts = [(await box.run("status")).stdout];
  for (const name of Object.keys(budgetScenes())) {
    texts.push((await box.run(["line", "--account", name])).stdout);
  }
  assertOutput("budget_views", texts.join(""));
  for (const columns of [40, 80]) {
    assertFits((await box.run("status", terminal(columns))).stdout, columns);
  }
});

Deno.test("the JSON has a budget's dollars, and why they are missing", async () => {
  await using box = new Sandbox(budgetScenes());
  const read = async (name) => {
    const { code, stdout } = await box.run(`status --json --account ${name}`);
    const { windows, spending_error, error } = JSON.parse(stdout).accounts[0];
    const { spent_usd, limit_usd } = windows.at(-1);
    return [code, spent_usd, limit_usd, spending_error?.kind, error];
  };
  assertEquals(await read("calm"), [0, 44.2, 200, undefined, null]);
  assertEquals(await read("organisation"), [4, null, 200, "auth", null]);
  assertMatch(
    (await box.run("status --format prometheus")).stdout,
    /_up{account="organisation".*} 0\n[^]*account="calm".*window="1d"} 0.42\n/,
  );
});

Deno.test("after a failure, the last spending stays, and is marked", async () => {
  for (const [usd, color] of [[4, "2m40%"], [10, "31m100% spent"]]) {
    const account = onBudget([[NOW, usd]], quota(using(0.1, 0.1)));
    await using box = new Sandbox({ a: account });
    await box.run("line");
    account.cost = offline;
    box.now += 5 * MINUTE;
    assertMatch(
      (await box.run("line --format ansi")).stdout.replaceAll("\x1b[", ""),
      new RegExp(`5h 32m10%.* 1d ${color}.*\\(spending 5m old, offline\\)`),
    );
  }
});

Deno.test("watch asks for spending once a minute, and logs no old figure", async () => {
  const charges = [[NOW - DAY, 20], [NOW, 1], [NOW + MINUTE / 2, 1]];
  const account = onBudget(charges, quota(inTurn(using(0, 0), offline)));
  await using box = new Sandbox({ a: account });
  await box.run("watch --interval 30s --log --json", {
    stdout() {
      if (box.now >= NOW + MINUTE) account.cost = offline;
      return box.now < NOW + 2 * MINUTE;
    },
  });
  const records = box.read(".local/state/zenmux-usage/2026-04-22.jsonl")
    .trim().split("\n").map((line) => JSON.parse(line).accounts[0]);
  assertEquals(
    records.map(({ windows }) => windows.map((one) => one.used_ratio)),
    [[0, 0, 0.1, 0.105], [0.1, 0.105], [0.2, 0.11], [0.2, 0.11], [null, null]],
  );
  assertMatch((await box.run("history")).stdout, /1d .*peak +20%/);
});

Deno.test("outside UTC, a budget says whose day it counts", {
  ignore: IS_WINDOWS,
}, async () => {
  await using box = new Sandbox({ a: onBudget([]) });
  box.now = Date.now();
  const zones = {
    "Asia/Shanghai": / today \(UTC\) · .* this month \(UTC\) · /,
    "Africa/Accra": / today · .* this month · /,
  };
  for (const [zone, expected] of Object.entries(zones)) {
    box.env.TZ = zone;
    assertMatch((await box.spawn("status")).stdout, expected);
  }
});

Deno.test("a budget of 0 is spent in each view", async () => {
  await using box = new Sandbox({
    a: onBudget([], { config: { budget: { day: 0 } } }),
  });
  const views = {
    "": /100.00% +budget +\$0.00 \/ \$0.00\n[^]*1d budget is spent/,
    "status": /CRITICAL +1d 100% .*\$0.00 of \$0.00 today/,
    "line": /^a 1d 100% spent ↻12h8m/,
    "alerts": /^a: 1d budget spent, \$0.00 of \$0.00, resets/,
  };
  for (const [args, expected] of Object.entries(views)) {
    assertMatch((await box.run(args)).stdout, expected);
  }
});
