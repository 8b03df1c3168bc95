/** The names of keys, and `--by` with a time and a model, key or type. */
import { assertEquals, assertMatch } from "@std/assert";
import { assertFits, assertOutput, assertRefused } from "../support/checks.ts";
import { ledgerOf } from "../support/ledger.ts";
import { DAY } from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";

const MARCH = NOW - 30 * DAY;
const TEAM = {
  ledger: ledgerOf([
    [MARCH, 40, "subscription", "007"],
    [MARCH, 5, "metered", "007"],
    [MARCH, 1, "metered", "constructor"],
    [NOW, 20, "metered", "007"],
    [NOW, 7, "metered", "1e3"],
    [NOW, 90, "subscription", "b0"],
  ]),
  config: { key_names: { "007": "website", "1e3": "website", b0: "=bot" } },
};
const TWO_MONTHS = "--from 2026-03-01 --by month,key";

Deno.test("two months stand side by side, and keys with one name are one row", async () => {
  await using box = new Sandbox({ team: TEAM });
  const { stdout } = await box.run(`cost ${TWO_MONTHS}`);
  assertOutput("cost_by_month_and_key", stdout);
  for (const by of ["--by key,month", "--by month --by key"]) {
    const other = await box.run(`cost --from 2026-03-01 ${by}`);
    assertEquals(other.stdout, stdout);
  }
  assertMatch(
    (await box.run(`tokens ${TWO_MONTHS}`)).stdout,
    /Key +2026-03 +2026-04\n +website +2.00K +2.00K\n/,
  );
});

Deno.test("times that do not fit go on in further tables, and none is lost", async () => {
  await using box = new Sandbox({ a: {} });
  for (const columns of [40, 80]) {
    const { stdout } = await box.run(
      "cost --since 200d --by month,model --no-color",
      terminal(columns),
    );
    assertFits(stdout, columns);
    assertEquals(stdout.match(/\d{4}-\d\d(?= +Charged)/g), [
      ...["2025-10", "2025-11", "2025-12"],
      ...["2026-01", "2026-02", "2026-03", "2026-04"],
    ]);
  }
});

Deno.test("the CSV and the JSON have a row for each pair, with each key's id and name", async () => {
  await using box = new Sandbox({ team: TEAM });
  const run = async (args) => (await box.run(args)).stdout;
  assertEquals((await run(`cost ${TWO_MONTHS} --csv`)).split("\r\n"), [
    "account,month,key,cost_usd,requests,charged_usd,key_name",
    "team,2026-03,007,45,2,5,website",
    "team,2026-03,constructor,1,1,1,",
    "team,2026-04,b0,90,1,0,'=bot",
    "team,2026-04,007,20,1,20,website",
    "team,2026-04,1e3,7,1,7,website",
    "",
  ]);
  const [team] = JSON.parse(await run(`cost ${TWO_MONTHS} --json`)).accounts;
  assertEquals([team.by_month_key.length, team.by_month_key[0]], [5, {
    month: "2026-03",
    key: "007",
    cost_usd: 45,
    requests: 2,
    charged_usd: 5,
    key_name: "website",
  }]);
  const month = JSON.parse(await run("tokens --month last --by key --json"));
  assertEquals([month.data.tokensTotal, month.by_key], ["3000", [
    { key: "007", tokens: 2000, requests: 2, key_name: "website" },
    { key: "constructor", tokens: 1000, requests: 1, key_name: null },
  ]]);
});

Deno.test("--key-id takes a name, and asks only the accounts that can have the key", async () => {
  const other = { config: { key_names: { c1: "shop", c2: "b0,shop" } } };
  await using box = new Sandbox({ team: TEAM, other });
  const cases = {
    "Website": ["007,1e3"],
    "b0": ["b0"],
    "b0,shop": ["c2"],
    "shop,website": ["007,1e3", "c1"],
    "unlisted,shop": ["unlisted", "unlisted,c1"],
  };
  for (const command of ["cost --bill-type metered", "tokens", "latency"]) {
    for (const [typed, sent] of Object.entries(cases)) {
      const { code } = await box.run(`${command} --key-id ${typed}`);
      const ids = box.requests.splice(0)
        .map(({ url }) => url.searchParams.get("api_key_ids"));
      assertEquals([code, ids], [0, sent]);
    }
  }
});

Deno.test("a pair that ZenMux does not report is refused, with the reason", async () => {
  const cases = {
    "--by key,model": /does not report use by model and key together/,
    "--by key --by type": /does not report use by key and type together/,
    "--by day,provider --model m": /by provider and day together/,
    "--by week,month,key": /cannot take both week and month/,
  };
  await using box = new Sandbox({ a: {} });
  for (const [args, message] of Object.entries(cases)) {
    assertRefused(await box.run(`cost ${args}`), 2, message);
  }
  assertEquals(box.requests, []);
});
