/** `cost` and `tokens` over days of one's choosing. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { assertRefused } from "../support/checks.ts";
import { failure } from "../support/fake_zenmux.ts";
import { everyHour } from "../support/ledger.ts";
import { MINUTE } from "../support/samples.ts";
import { keyOf, Sandbox, terminal } from "../support/sandbox.ts";
import { inTurn } from "../support/scenes.ts";

const hourly = { ledger: everyHour() };
const monthsOf = (box) =>
  box.requests.splice(0).map(({ url }) => url.searchParams.get("query_time"));

Deno.test("a range is the rows inside it, from requests for whole months", async () => {
  const cases = [
    ["--since 7d", "2026-04-16", "2026-04-22", 6 * 24 + 12, ["202604"]],
    ["--since 2026-03-31", "2026-03-31", "2026-04-22", 22 * 24 + 12, [
      "202603",
      "202604",
    ]],
    ["--from 2025-12-30 --to 2026-01-02", "2025-12-30", "2026-01-02", 4 * 24, [
      "202512",
      "202601",
    ]],
    ["--from 2024-02-28 --to 2024-03-01", "2024-02-28", "2024-03-01", 3 * 24, [
      "202402",
      "202403",
    ]],
    ["--to 2026-02-03", "2026-02-01", "2026-02-03", 3 * 24, ["202602"]],
    ["--from today --to 2027-01-01", "2026-04-22", "2026-04-22", 12, [
      "202604",
    ]],
  ];
  await using box = new Sandbox({ a: hourly });
  for (const [args, from, to, hours, months] of cases) {
    const { accounts: [account], starts_at: _, ...range } = JSON.parse(
      (await box.run(`cost ${args} --json`)).stdout,
    );
    assertEquals([range, account.cost_usd, account.requests, monthsOf(box)], [
      { from, to },
      hours,
      hours,
      months.flatMap((month) => [month, month]),
    ]);
    assertEquals(account.by_key, [{
      key: "k",
      cost_usd: hours,
      requests: hours,
      charged_usd: 0,
      key_name: null,
    }]);
    assertEquals(
      JSON.parse((await box.run(`tokens ${args} --json`)).stdout).accounts[0]
        .tokens,
      hours * 1000,
    );
    monthsOf(box);
  }
  assertMatch(
    (await box.run("cost --since 2d")).stdout,
    /Total +\$36.00\n +Requests +36 +\$1.00 each\n\n/,
  );
  box.now = Date.parse("2026-03-31T12:00Z");
  assertMatch(
    (await box.run("cost --month last")).stdout,
    /for 2026-02 UTC[^]*Total +\$672.00/,
  );
});

Deno.test("if a month fails or cannot be placed, the account has no total", async () => {
  const undated = {
    analysis: { costByModel: [{ modelSlug: "m", billAmount: "1" }] },
  };
  for (
    const second of [() => failure(500, "No"), undated, {
      summary: { totalCost: "5" },
    }]
  ) {
    const first = {
      analysis: { costByModel: [{ bizTime: "20260331", billAmount: "9" }] },
    };
    await using box = new Sandbox({
      a: { cost: inTurn(first, first, second) },
      b: hourly,
    });
    const { code, stdout } = await box.run(
      "cost --from 2026-03-31 --to 2026-04-01",
    );
    assertMatch(
      stdout,
      /━ a ━+\nError: .*\n\n[^]*Total across 1 of 2 accounts: \$0.00 charged · \$48.00 covered by a plan\n$/,
    );
    assertEquals(code, 1);
  }
});

Deno.test("a long range is charted by week or by month, and its CSV stays by day", async () => {
  await using box = new Sandbox({ a: hourly });
  const weeks =
    (await box.run("cost --from 2026-01-01 --to 2026-02-10 --by time")).stdout;
  assertMatch(
    weeks,
    /Week from.*\n +2026-01-01 +\$96.00.*\n +2026-01-05 +\$168.00[^]*2026-02-09 +\$48.00/,
  );
  const months = (await box.run("cost --since 366d --by time")).stdout;
  assertEquals(months.match(/^ +\d{4}-\d\d /gm).length, 13);
  assertEquals(
    (await box.run("cost --since 366d --by time --csv")).stdout.split("\r\n")
      .length,
    368,
  );
});

Deno.test("a past day without use is an empty row, and today is none", async () => {
  const costByModel = ["20260402", "20260420"].map((bizTime) => ({
    bizTime,
    billAmount: "1",
  }));
  await using box = new Sandbox({ a: { cost: { analysis: { costByModel } } } });
  for (const args of ["", "--from 2026-04-01"]) {
    const { stdout } = await box.run(`cost --by time ${args}`);
    assertMatch(
      stdout,
      /04-01 +-\n +2026-04-02 +\$1.00.*\n +2026-04-03 +-\n[^]*04-21 +-\n\n/,
    );
  }
  assertEquals(
    (await box.run("cost --by time --csv")).stdout.split("\r\n").length,
    4,
  );
});

Deno.test("many months keep to 60 requests a minute, with progress on a terminal", async () => {
  await using box = new Sandbox(
    Object.fromEntries([..."abcdef"].map((name) => [name, { cost: null }])),
  );
  const { code, stderr } = await box.run("cost --since 366d", terminal(80));
  const times = box.requests.map(({ at }) => at);
  assertEquals([code, times.length], [0, 78]);
  assert(times.slice(60).every((at, index) => at - times[index] > MINUTE));
  assert(
    stderr.includes("\rReading 2025-06 (3 of 13) for a\x1b[K") &&
      stderr.endsWith("\r\x1b[K"),
  );
  assertEquals((await box.run("cost --since 40d")).stderr, "");
});

Deno.test("a range that cannot be had is refused, with the reason", async () => {
  const cases = {
    "latency --since 7d": /Medians cannot be added up/,
    "cost --since 7d --by provider --model m": /providers come without dates/,
    "cost --since 367d": /367 days, and the limit is 366. Start on 2025-04-22/,
    "cost --since 7": /days like 7d, hours like 24h/,
    "cost --since 30m": /hours like 24h/,
    "cost --from 2026-05-01": /Start on 2026-04-22 or earlier/,
    "cost --since 7d --from today": /either --since or --from/,
    "tokens --to today --month last": /either --to or --month/,
  };
  await using box = new Sandbox({ a: {} });
  for (const [args, message] of Object.entries(cases)) {
    assertRefused(await box.run(args), 2, message);
  }
  assertEquals(box.requests, []);
});

Deno.test("--since in hours counts from that hour", async () => {
  await using box = new Sandbox({ a: { ledger: everyHour() } });
  box.now = Date.parse("2026-05-01T08:30Z");
  for (
    const [since, start, days] of [
      ["24h", "2026-04-30T08", [16, 9]],
      ["3h", "2026-05-01T05", [4]],
      ["1d36h", "2026-04-28T20", [4, 24, 24, 9]],
      ["1d", "2026-05-01T00", [9]],
    ]
  ) {
    const { starts_at, accounts: [{ by_day }] } = JSON.parse(
      (await box.run(`cost --since ${since} --json`)).stdout,
    );
    assertEquals([starts_at, by_day.map(({ cost_usd }) => cost_usd)], [
      `${start}:00:00.000Z`,
      days,
    ]);
  }
  assertMatch(
    (await box.run("tokens --since 24h")).stdout,
    /2026-04-30 08:00 to 2026-05-01 UTC[^]*Total +25.0K/,
  );
});

Deno.test("--by day gives days, however long or short the period is", async () => {
  await using box = new Sandbox({ a: { ledger: everyHour() } });
  for (
    const [period, count] of [["--since 200d", 200], ["--day yesterday", 1]]
  ) {
    const { stdout } = await box.run(`cost --by day ${period}`);
    assertEquals(
      stdout.match(/^ +\d{4}-\d\d-\d\d +\$(24|12)\.00/gm).length,
      count,
    );
  }
});

Deno.test("one key under two names is counted once, and that is said", async () => {
  const account = { ledger: everyHour() };
  await using box = new Sandbox({
    a: account,
    b: account,
    twin: { config: { api_key: keyOf("a") } },
  });
  for (
    const [args, total] of [
      ["cost --day yesterday", "$0.00 charged · $48.00 covered by a plan"],
      ["tokens --since 1d", "24.0K"],
      ["balance", "$2,469.12"],
    ]
  ) {
    assert((await box.run(args)).stdout.endsWith(
      `Total across 2 accounts: ${total}\n  twin has the same key as a, so it is counted once.\n`,
    ));
  }
  const { stdout, stderr } = await box.run("cost --since 1d --json");
  assertEquals(JSON.parse(stdout).accounts.map((one) => one.same_key_as), [
    null,
    null,
    "a",
  ]);
  assertMatch(stderr, /twin has the same key as a/);
});

Deno.test("--by week and --by month add up the days, in each format", async () => {
  await using box = new Sandbox({ a: hourly });
  const range = "--from 2026-01-29 --to 2026-02-10";
  const cases = {
    week: [["2026-01-29", 96], ["2026-02-02", 168], ["2026-02-09", 48]],
    month: [["2026-01", 72], ["2026-02", 240]],
  };
  for (const [by, rows] of Object.entries(cases)) {
    const run = async (flag) =>
      (await box.run(`cost ${range} --by ${by} ${flag}`)).stdout;
    const shown = [...(await run("")).matchAll(/^ +([\d-]+) +\$(\d+)/gm)];
    assertEquals(shown.map(([, label, usd]) => [label, Number(usd)]), rows);
    assertEquals((await run("--csv")).trim().split("\r\n"), [
      `account,${by},cost_usd,requests,charged_usd`,
      ...rows.map(([label, usd]) => `a,${label},${usd},${usd},0`),
    ]);
    const [account] = JSON.parse(await run("--json")).accounts;
    assertEquals(
      account[`by_${by}`].map((one) => [one[by], one.cost_usd]),
      rows,
    );
  }
  assertMatch(
    (await box.run("tokens --month last --by week")).stdout,
    /Week from.*\n +2026-03-01 +24.0K.*\n +2026-03-02 +168K/,
  );
  assertMatch(
    (await box.run("tokens --day yesterday --by month")).stdout,
    /Month.*\n +2026-04 +24.0K/,
  );
});
