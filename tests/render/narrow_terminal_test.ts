/** Every view on a narrow terminal, and on one that knows only ASCII. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { assertFits, withoutColor } from "../support/checks.ts";
import { writeSampleLog } from "../support/sample_world.ts";
import { GENERATION_ID } from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";
import { budgetScenes, sampleSandbox } from "../support/scenes.ts";

const VIEWS = [
  "",
  "status",
  "check --max 5",
  "accounts",
  "history",
  "balance",
  "rate",
  `generation ${GENERATION_ID}`,
  "cost",
  "plan",
  "cost --since 90d --account personal",
  "stats apps",
  "cost --hour 2026-04-21T09",
  "cost --by provider --model openai/gpt-5",
  "tokens --by type",
  "latency",
  ...[
    "timeseries",
    "leaderboard",
    "market-share",
    "model openai/gpt-5",
    "performance --metric cache_hit",
    "trending --bucket week",
  ]
    .map((name) => `stats ${name}`),
  "--help",
  "cost --help",
  "stats --help",
  "stats timeseries --help",
];

function sample() {
  const box = sampleSandbox();
  writeSampleLog(box.logFolder, { end: NOW, days: 2, names: ["personal"] });
  return box;
}

const figures = (text) => text.match(/\$[\d,.]*\d/g)?.sort();

Deno.test("every view fits from 40 columns up, and keeps its sums of money whole", async () => {
  for (const args of VIEWS) {
    await using box = sample();
    const wide = await box.run(`${args} --no-color`, terminal(120));
    assert(wide.stdout, `${args}: ${wide.stderr}`);
    for (const columns of [40, 47, 55, 64, 80]) {
      const { stdout } = await box.run(args, terminal(columns));
      assertFits(stdout, columns);
      assertEquals(figures(withoutColor(stdout)), figures(wide.stdout), args);
    }
  }
});

Deno.test("names that start alike can still be told apart", async () => {
  const names = [
    "a-long-shared-start-of-the-name-one",
    "a-long-shared-start-of-the-name-two",
  ];
  const costByModel = names.map((modelSlug) => ({
    modelSlug,
    bizTime: "20260401",
    billAmount: "1",
  }));
  const account = { cost: { analysis: { costByModel } } };
  await using box = new Sandbox(
    Object.fromEntries(names.map((name) => [name, account])),
  );
  for (const args of ["status", `cost --by model --account ${names[0]}`]) {
    const { stdout } = await box.run(`${args} --no-color`, terminal(40));
    assertMatch(stdout, /name-o[^]*name-t/);
    assertFits(stdout, 40);
  }
});

Deno.test("--ascii, or a locale of another charset, leaves only the user's own glyphs", async () => {
  await using box = sample();
  for (
    const args of [...VIEWS, "line", "line --format tmux", "generation unknown"]
  ) {
    const { stdout, stderr } = await box.run(`${args} --ascii`, terminal(50));
    assertEquals((stdout + stderr).match(/[^\p{ASCII}通义千问]/gu), null, args);
  }
  for (
    const [env, isAscii] of [[{ LANG: "en_US.ISO-8859-1" }, true], [{
      LANG: "zh_CN.GBK",
      LC_ALL: "C.utf8",
    }, false], [{ LANG: "C" }, false]]
  ) {
    await using named = new Sandbox({ "工作": {} });
    Object.assign(named.env, env);
    assertEquals(
      (await named.run("rate")).stdout.split("\n")[0],
      isAscii ? "=== 工作 ===" : "━━━ 工作 ━━━",
    );
  }
});

Deno.test("a command, a path or a URL is never split", async () => {
  await using box = new Sandbox({ a: { "subscription/detail": null } });
  const page = "https://zenmux.ai/platform/management";
  const config = box.write(
    "a folder with a long name/config.yaml",
    "accounts: [{name: b, api_key: sk-proj-1}]",
  );
  const cases = [
    [["plan"], "zenmux-usage cost"],
    [["history"], "zenmux-usage status --log"],
    [["stats", "model", "none"], "zenmux-usage stats leaderboard --csv"],
    [
      ["stats", "timeseries", "--help"],
      "zenmux-usage stats timeseries --bucket week --from 2026-03-01 --to 2026-04-30",
    ],
    [["accounts", "--config", config], config],
    ...[[], ["status"], ["accounts"]].map((
      words,
    ) => [[...words, "--config", config], page]),
  ];
  for (const [args, whole] of cases) {
    for (let columns = 40; columns <= 80; columns += 4) {
      const { stdout } = await box.run(args, terminal(columns));
      assert(stdout.includes(whole), stdout);
    }
  }
});

Deno.test("no line ends between a figure and its unit or its window's name", async () => {
  const broken =
    /\b\d+[dh]\n +(\d+[hm%](?! spent)|\?)|\d\n +(flows|tok|req|credit|\d\d:\d\d)|(≈|\(in| \/)\n|\n +\/ /;
  await using usual = sample();
  await using budgets = new Sandbox(budgetScenes());
  for (const box of [usual, budgets]) {
    for (let columns = 40; columns <= 100; columns++) {
      for (const args of ["status --no-color", "--no-color"]) {
        box.now = NOW + columns * 2000;
        const { stdout } = await box.run(args, terminal(columns));
        assertEquals(stdout.match(broken), null);
      }
    }
  }
});
