import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { assertFits, assertOutput, assertRefused } from "../support/checks.ts";
import { failure } from "../support/fake_zenmux.ts";
import {
  balance,
  flowRate,
  generation,
  GENERATION_ID,
} from "../support/samples.ts";
import { NOW, Sandbox, terminal } from "../support/sandbox.ts";

/** An account that gives the same reply at each of its own endpoints. */
const always = (reply) =>
  Object.fromEntries(
    ["payg/balance", "flow_rate", "usage", "cost"].map((path) => [path, reply]),
  );

Deno.test("each command's output, for a usual, a null, an empty, a foreign and an error reply", async (t) => {
  await using box = new Sandbox({
    usual: {},
    null: always(null),
    empty: always({}),
    foreign: always({ items: [1] }),
    refused: always(() => failure(403, "Forbidden")),
  });
  const commands = {
    balance: "balance",
    rate: "rate",
    cost: "cost",
    cost_by_key: "cost --by key --day 2026/4/1",
    cost_by_provider: "cost --by provider --model openai/gpt-5",
    cost_csv: "cost --csv --model openai/gpt-5,x-ai/grok-4",
    tokens: "tokens --hour 2026-04-21T09",
    tokens_by_type: "tokens --by type",
    tokens_by_provider: "tokens --by provider --model openai/gpt-5",
    tokens_csv: "tokens --by time --csv",
    latency: "latency",
    latency_csv: "latency --csv",
  };
  for (const [name, args] of Object.entries(commands)) {
    await t.step(args, async () => {
      const { code, stdout, stderr } = await box.spawn(
        `${args}${
          /--(day|hour)|^(bal|rate)/.test(args) ? "" : " --month 2026-04"
        }`,
      );
      assertOutput(name, stdout + stderr);
      assertEquals(code, 1);
      if (!args.includes("--csv")) {
        assertFits((await box.run(args, terminal(80))).stdout, 80);
      }
    });
  }
});

Deno.test("an overdue balance stands out, and balances are totalled", async () => {
  await using box = new Sandbox({
    a: {},
    b: { "payg/balance": balance(-0.004, 0) },
  });
  const { stdout } = await box.run("balance", terminal(80));
  assertStringIncludes(stdout, "\x1b[31m\x1b[1m-$0.004");
  assertMatch(stdout, /OVERDUE[^]*Total across 2 accounts: \$1,234.56/);
});

Deno.test("balances are totalled as they are shown, in each reply's currency", async () => {
  const having = (total_credits, currency) => ({
    "payg/balance": { total_credits, currency },
  });
  await using box = new Sandbox({
    a: having(1.006, "usd"),
    b: having(30, "cny"),
    c: having(2.006),
  });
  assertMatch(
    (await box.run("balance")).stdout,
    /\$1.01\n[^]*Total +30.00 CNY\n[^]*\$2.01\n[^]*: \$3.02 \+ 30.00 CNY\n$/,
  );
});

Deno.test("a rate that differs has a note", async () => {
  await using box = new Sandbox({ a: { flow_rate: flowRate(0.02) } });
  assertMatch(
    (await box.run("rate")).stdout,
    /Effective {2}\$0.02 per Flow\n.*differs/,
  );
});

Deno.test("generation is answered by the first account that knows the id", async () => {
  await using box = new Sandbox({
    refused: { generation: () => failure(403, "No") },
    unaware: { generation: null },
    knows: {},
    spare: {},
  });
  const { code, stdout } = await box.run(
    `generation ${GENERATION_ID} --parallel`,
  );
  assertOutput("generation", stdout);
  assertEquals([code, box.requests.length], [0, 3]);
  const { stdout: json } = await box.spawn(
    `generation ${GENERATION_ID} --json`,
  );
  assertEquals(JSON.parse(json), { success: true, data: generation(NOW) });
});

Deno.test("a generation may come bare, unbilled, refused or unknown", async () => {
  const unbilled = {
    ...generation(NOW),
    usage: undefined,
    ratingResponses: null,
    nativeTokens: null,
  };
  await using box = new Sandbox({
    bare: { generation: () => Response.json(unbilled) },
    refused: { generation: () => failure(403, "No") },
    unaware: {},
  });
  const id = "00000000000000000000000000001e10";
  assertMatch(
    (await box.run(`generation ${id}`)).stdout,
    /Input tokens +no data[^]*Not billed yet/,
  );
  const refused = await box.run(`generation ${id} --account refused`);
  assertMatch(refused.stdout, /pay-as-you-go key .* --api-key/);
  const unknown = await box.run("generation a&b=c#d --account unaware");
  assertMatch(unknown.stdout, /3–5 minutes/);
  assertEquals([refused.code, unknown.code], [4, 1]);
  assertEquals(box.requests.map(({ url }) => url.searchParams.get("id")), [
    id,
    id,
    "a&b=c#d",
  ]);
});

Deno.test("periods and filters become the documented parameters", async () => {
  const cases = {
    "cost": "type=cost&query_dimension=BIZ_MTH&query_time=202604",
    "tokens --month 2026/9":
      "type=usage&query_dimension=BIZ_MTH&query_time=202609",
    "cost --day yesterday":
      "type=cost&query_dimension=BIZ_DT&query_time=20260421",
    "latency --day today":
      "type=performance&query_dimension=BIZ_DT&query_time=20260422",
    "cost --hour now":
      "type=cost&query_dimension=BIZ_HOUR&query_time=2026042211",
    "cost --hour 2026040109":
      "type=cost&query_dimension=BIZ_HOUR&query_time=2026040109",
    "cost --hour yesterdayT9:00":
      "type=cost&query_dimension=BIZ_HOUR&query_time=2026042109",
    "cost --model a --model b,c --key-id 7 --bill-type metered,fallback-metered":
      "type=cost&query_dimension=BIZ_MTH&query_time=202604&model_slugs=a,b,c&api_key_ids=7&bill_types=metered,fallbackMetered",
  };
  await using box = new Sandbox({ a: {} });
  for (const [args, query] of Object.entries(cases)) {
    assertEquals((await box.run(args)).code, 0);
    assertEquals(
      decodeURIComponent(box.requests.splice(0)[0].url.search),
      `?${query}`,
    );
  }
});

Deno.test("a bad period is refused before any request", async () => {
  const cases = {
    "--month 2026-13": /not a month/,
    "--day 2026-02-30": /not in the calendar/,
    "--day 04/01/2026": /ambiguous/,
    "--hour 2026-04-01T24": /not an hour/,
    "--hour 2026-04-01": /not an hour/,
    "--month 2026-04 --day today": /either --month or --day/,
    "--by provider": /exactly one --model/,
    "--by provider --model a,b": /exactly one --model/,
  };
  await using box = new Sandbox({ a: {} });
  for (const [args, message] of Object.entries(cases)) {
    assertRefused(await box.run(`cost ${args}`), 2, message);
  }
  assertEquals(box.requests, []);
});

function costing(...rows) {
  const costByModel = rows.map(([modelSlug, billAmount]) => ({
    bizTime: "20260401",
    modelSlug,
    billAmount,
  }));
  return new Sandbox({
    a: { cost: { summary: null, analysis: { costByModel } } },
  });
}

Deno.test("a long name gives way, a number never does, and null is not zero", async () => {
  await using box = costing(["很长的名字".repeat(12), "123456789.5"], [
    "short",
    "0.0016",
  ], ["unknown", null]);
  const { stdout } = await box.run("cost --by model");
  assertOutput("cost_long_names", stdout);
  assertFits(stdout, 80);
});

Deno.test("CSV keeps every digit, quotes, and defuses formulas", async () => {
  await using box = costing(
    ["=1+1", "0.1"],
    ["=1+1", "0.2"],
    ['a,"b"', "0.000000012345678901"],
    ["\t@x", "-2"],
    ["+y", null],
  );
  assertEquals((await box.run("cost --by model --csv")).stdout.split("\r\n"), [
    "account,model,cost_usd,requests,charged_usd",
    "a,'=1+1,0.3,,0.3",
    'a,"a,""b""",0.000000012345678901,,0.000000012345678901',
    "a,' @x,-2,,-2",
    "a,'+y,,,",
    "",
  ]);
});
