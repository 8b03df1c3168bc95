/** What `cost` says was charged, and what a plan covered. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { seeded } from "../support/checks.ts";
import { failure, success } from "../support/fake_zenmux.ts";
import { everyHour, ledgerOf } from "../support/ledger.ts";
import { DAY, MINUTE } from "../support/samples.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";

const MIXED = {
  ledger: ledgerOf([
    [NOW, 219, "subscription"],
    [NOW, 70, "fallbackMetered"],
    [NOW, 2],
    [NOW - 30 * DAY, 1000],
  ]),
};
const PAYING = { ledger: ledgerOf([[NOW, 0.1], [NOW - DAY, 0.2]]) };

const costing = (billAmount) => ({
  analysis: { costByModel: [{ bizTime: "20260422", billAmount }] },
});

Deno.test("each account and the total keep charges apart from reference prices", async () => {
  const periods = ["", "--day today", "--since 7d", "--since 3h --by key"];
  for (const args of [...periods, "--by provider --model m"]) {
    const paying = { ledger: ledgerOf([[NOW, 5]]) };
    await using box = new Sandbox({ mixed: MIXED, paying });
    const { code, stdout } = await box.run(`cost ${args}`);
    assertMatch(
      stdout,
      /UTC.*\n\n +Charged +\$72.00.*\n +Plan covered +\$219.00.*\n +Total +\$291.00/,
    );
    assertMatch(
      stdout,
      /Total across 2 accounts: \$77.00 charged · \$219.00 covered by a plan\n$/,
    );
    assertEquals(code, 0);
  }
});

Deno.test("an account that pays as it goes hears nothing of a plan", async () => {
  await using box = new Sandbox({ a: PAYING });
  for (const args of ["cost", "cost --since 7d"]) {
    const { stdout } = await box.run(args);
    assertMatch(stdout, /Charged +\$0.30/);
    assertEquals(stdout.match(/plan|reference|subscription/i), null);
  }
});

Deno.test("each row has its charges, in the tables, the CSV and the JSON", async () => {
  const ledger = ledgerOf([
    [NOW, 200, "subscription", "k", "big"],
    [NOW, 70, "fallbackMetered", "k", "big"],
    [NOW - DAY, 19, "subscription", "k", "small"],
    [NOW - DAY, 2, "metered", "k", "paid"],
  ]);
  await using box = new Sandbox({ a: { ledger }, b: PAYING });
  const run = async (args) => (await box.run(`cost ${args}`)).stdout;
  for (const period of ["", "--since 7d"]) {
    const text = await run(period);
    assertMatch(text, /Time +Cost +Charged[^]*04-21 +\$21.00 +\$2.00 /);
    assertMatch(text, /big +\$270.00 +\$70.00 .*\n +small +\$19.00 +\$0.00 /);
    assertMatch(text, /━ b ━[^]*Time +Cost +Share[^]*Model +Cost +Share/);
    assertEquals(text.match(/own\s+fee/g).length, 1);
    assertEquals((await run(`${period} --account a --csv`)).split("\r\n"), [
      "account,time,model,cost_usd,requests,charged_usd",
      "a,2026-04-21,small,19,1,0",
      "a,2026-04-21,paid,2,1,2",
      "a,2026-04-22,big,270,2,70",
      "",
    ]);
  }
  const [a] = JSON.parse(await run("--since 7d --json")).accounts;
  const lists = ["day", "week", "month", "model", "key", "type"];
  assertEquals(
    lists.map((by) => a[`by_${by}`].map((row) => row.charged_usd)),
    [[2, 70], [72], [72], [70, 0, 2], [72], [54, 18]],
  );
});

Deno.test("a period's JSON is ZenMux's reply, with the charges beside its data", async () => {
  await using box = new Sandbox({
    a: MIXED,
    b: PAYING,
    c: { isOrganisation: true },
  });
  const run = async (args) =>
    JSON.parse((await box.run(`cost --json ${args}`)).stdout);
  for (const period of ["", "--day today", "--hour now"]) {
    const { data, ...rest } = await run(`--account a ${period}`);
    assertEquals([data.summary.totalCost, rest], ["291", {
      success: true,
      charged_usd: 72,
      covered_usd: 219,
    }]);
  }
  assertEquals(
    (await run("")).map((one) => [one.charged_usd, one.covered_usd]),
    [[72, 219], [0.3, 0], [null, null]],
  );
});

Deno.test("with a bill that arrives between the two requests, each list adds up to the summary", async () => {
  const places = [["k", "m"], ["new", "new"], ["new", "plan"], ["plan", "new"]];
  for (const period of ["--day today", "--since 1d"]) {
    for (const place of places) {
      const bills = [[NOW, 5], [NOW, 9, "subscription", "plan", "plan"]];
      await using box = new Sandbox({ a: { ledger: ledgerOf(bills) } });
      const { handler } = box;
      box.handler = (request) => {
        const isLate = request.url.includes("bill_types");
        if (isLate) bills.push([NOW, 3, "metered", ...place]);
        return handler(request);
      };
      const { stdout } = await box.run(`cost --by key ${period}`);
      assertMatch(stdout, /Charged +\$8.00.*\n.*\$9.00.*\n +Total +\$17.00/);
      const rows = centsIn(stdout, /^ +(k|new|plan) /);
      const sums = [0, 1].map((column) => add(rows.map((row) => row[column])));
      assertEquals(sums, [1700, 800], stdout);
    }
  }
});

/** The amounts in each line that matches, in cents. */
function centsIn(text, line) {
  return text.split("\n").filter((one) => line.test(one)).map((one) =>
    one.match(/(?<=\$)[\d.]+/g).map((usd) => Math.round(usd * 100))
  );
}

const add = (numbers) => numbers.reduce((a, b) => a + b, 0);

Deno.test("the figures add up as they are shown", async () => {
  const { int } = seeded(51);
  for (let round = 0; round < 40; round++) {
    const billsOf = () =>
      [0, 1, 2, 3].flatMap((key) =>
        [0, 30].flatMap((days) =>
          ["metered", "subscription"].map((type) => [
            NOW - days * DAY,
            (100 + int(3000)) / 1000,
            type,
            `key${key}`,
          ])
        )
      );
    const bills = billsOf();
    await using box = new Sandbox({
      a: { ledger: ledgerOf(bills) },
      b: { ledger: ledgerOf(billsOf()) },
    });
    const run = async (args) => (await box.run(`cost ${args}`)).stdout;

    const text = await run("--account a --by key");
    const [[charged], [covered], [total, ...sides]] = centsIn(
      text,
      /^ +(Charged|Plan|Total)/,
    );
    const rows = centsIn(text, /^ +key/);
    assertEquals([charged + covered, add(sides)], [total, total]);
    assertEquals([0, 1].map((column) => add(rows.map((row) => row[column]))), [
      total,
      charged,
    ]);
    const paid = bills.filter(([at, , type]) =>
      at === NOW && type === "metered"
    );
    assert(Math.abs(charged - add(paid.map(([, usd]) => usd * 100))) < 0.501);

    const pairs = await run("--account a --since 40d --by month,key");
    const [[whole], months] = centsIn(pairs, /^ +Total/);
    const cells = centsIn(pairs, /^ +key/);
    assertEquals(
      months.map((_, column) => add(cells.map((row) => row[column]))),
      months,
    );
    assertEquals(months[0] + months[2], whole);

    const both = await run("");
    assertEquals(centsIn(both, /^Total across/), [
      [/^ +Charged/, /^ +Plan/].map((line) => add(centsIn(both, line).flat())),
    ]);
  }
});

Deno.test("if the charges cannot be read, the account fails in every format", async () => {
  const faults = [
    () => failure(500, "Down"),
    () => success(costing(null)),
    () => success({ summary: { totalCost: "7" } }),
  ];
  for (const fault of faults) {
    const cost = ({ url }) =>
      url.includes("bill_types") ? fault() : success(costing(50));
    await using box = new Sandbox({ a: { cost }, b: MIXED });
    for (const period of ["", "--since 7d"]) {
      const [text, csv, json] = [
        await box.run(`cost ${period}`),
        await box.run(`cost ${period} --csv`),
        await box.run(`cost ${period} --json`),
      ];
      assertEquals([text.code, csv.code, json.code], [1, 1, 1]);
      assertMatch(
        text.stdout,
        /━ a ━+\nError: [^]*1 of 2 accounts: \$72.00 ch/,
      );
      assertMatch(csv.stdout, /charged_usd\r\nb,/);
      const document = JSON.parse(json.stdout);
      const [a, b] = document.accounts ?? document;
      assert(a.error);
      assertEquals([a.charged_usd, b.charged_usd], [null, 72]);
    }
  }
});

Deno.test("a report of the subscription alone says nothing of charges", async () => {
  await using box = new Sandbox({ a: MIXED, b: MIXED });
  for (const args of ["", "--since 7d --by month,key"]) {
    const { stdout } = await box.run(`cost --bill-type subscription ${args}`);
    assertEquals(stdout.match(/charged/i), null);
    assertEquals(stdout.match(/own\s+fee/g).length, 1);
    assertMatch(stdout, /2 accounts: \$438.00 covered by a plan\n$/);
  }
});

Deno.test("the charges are asked for only where they are not known", async () => {
  const cases = [
    [
      "cost --bill-type metered,fallbackMetered",
      1,
      /Charged +\$72.00.*\n +Total/,
    ],
    [
      "cost --bill-type subscription",
      1,
      /Plan covered +\$219/,
    ],
    ["cost --bill-type subscription,metered", 2, /Charged +\$2.00.*\n.*\$219/],
    ["cost --day yesterday", 1, /No usage/],
    ["cost --since 90d --by month,key --csv", 6, /2026-04,k,291,3,72,/],
    ["tokens", 1, /UTC\n\n +Total/],
  ];
  for (const [args, requests, expected] of cases) {
    await using box = new Sandbox({ a: MIXED });
    assertMatch((await box.run(args)).stdout, expected);
    assertEquals(box.requests.length, requests, args);
  }
});

Deno.test("both questions about a long range keep to 60 requests a minute", async () => {
  const account = { ledger: everyHour() };
  await using box = new Sandbox({ a: account, b: account, c: account });
  const { code } = await box.run("cost --since 366d");
  const times = box.requests.map(({ at }) => at);
  assertEquals([code, times.length], [0, 78]);
  assert(times.slice(60).every((at, index) => at - times[index] > MINUTE));
});
