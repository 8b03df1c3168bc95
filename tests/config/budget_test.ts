/** A budget as people write it in the config. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { readConfig } from "../../lib/config/load_config.ts";
import { keyOf, Sandbox } from "../support/sandbox.ts";

const account = (name) => `  - name: ${name}\n    api_key: ${keyOf(name)}\n`;
const ACCOUNT = `accounts:\n${account("a")}`;
const GLM = "  - name: g\n    provider: glm\n    api_key: k\n";

/** The budgets, the accounts whose budget is unknown, and the warnings. */
async function read(box, text, env = {}) {
  const { accounts, warnings } = await readConfig(box.config(`${text}\n`), {
    env: (name) => env[name],
  });
  const unknown = accounts.filter(({ budgetProblem }) => budgetProblem);
  const said = warnings.filter(({ topic }) => topic === "budget")
    .map(({ message }) => message).join("\n");
  for (const { budget, budgetProblem: { cause, fix } } of unknown) {
    assertEquals(budget, undefined);
    assert(said.includes(`${cause}. ${fix}`), said);
  }
  assert(!said.includes("SECRET"), said);
  const budgets = accounts.map(({ budget }) => budget);
  return { budgets, unknown: unknown.map(({ name }) => name), said, warnings };
}

Deno.test("an amount is read as people type it", async () => {
  await using box = new Sandbox();
  const amounts = {
    10: ["10", "$10", "10$", "10 USD", "usd 10", "US$10", "＄１０", "10美元"],
    0: ["0", "$0.00"],
    0.5: ["0.50", "$.5", '"0.5 dollars"', "0.500"],
    1200: ["$1,200", "1,200.00", "$1200 USD", "1200.000"],
  };
  for (const [day, forms] of Object.entries(amounts)) {
    for (const typed of forms) {
      const text = `${ACCOUNT}    Budget:\n      Day: ${typed}`;
      const { budgets, warnings } = await read(box, text);
      assertEquals([budgets, warnings], [[{ day: Number(day) }], []]);
    }
  }
});

Deno.test("a wrong amount makes the budget unknown, with the reason", async () => {
  await using box = new Sandbox();
  const cases = [
    [
      /account "a": .*day is not an amount in US dollars/,
      ["10 EUR", "€10", "¥70", "70元", "CNY 70", "70 yuan", "HK$10", "$5 CAD"],
    ],
    [
      /day is not an amount.*like 10/,
      ["-5", "ten", "10%", "1e3", "1k", "[10]", '"2,50"', "1$0", "$", ""],
    ],
    [/day is ambiguous.*Write 1000 or 1.00/, ["1.000", "$1.000"]],
    [/an amount has a comma/, ["1,000", "1,200.50"]],
    [/is neither day nor month/, ["10, week: 50", "10, month:200"]],
    [/a field is neither/, ["10, sk-mgmt-SECRET"]],
    [/day is given twice/, ["10, Day: 20"]],
  ];
  for (const [message, forms] of cases) {
    for (const typed of forms) {
      const text = `${ACCOUNT}    budget: { day: ${typed} }\n${account("b")}`;
      const { unknown, said } = await read(box, text);
      assertEquals(unknown, ["a"], typed);
      assertMatch(said, message);
    }
  }
});

Deno.test("a field that looks like a budget makes its own account's unknown", async () => {
  await using box = new Sandbox();
  const fields = [
    ...["10", "$10 a day", "{}", "", "[{day: 10}]"].map((v) => `budget: ${v}`),
    "budget:\n    day: 10",
    "budget: { day: 10 }\n    month: 200",
    "budget: { day: 10 }\n    Budget: { month: 200 }",
    ...["budgets", "budjet", "bugdet", "buget", "limits", "预算"]
      .map((name) => `${name}: { day: 10 }`),
    ...["daily_budget", "maxSpend", "spend_limit", "Cost per day", "每日预算"]
      .map((name) => `${name}: $10`),
    "hook: { budget: { day: 10 } }",
    "key_names:\n      abc: web\n      budget: { day: 10 }",
  ];
  for (const field of fields) {
    const text = `${ACCOUNT}    ${field}\n${account("b")}`;
    assertEquals((await read(box, text)).unknown, ["a"], field);
  }
});

Deno.test("a budget outside the accounts makes that of every ZenMux account unknown", async () => {
  await using box = new Sandbox();
  const accounts = `${ACCOUNT}    budget: {day: 5}\n${GLM}${account("b")}`;
  const fields = [
    "budget: { day: 10 }",
    "budgets: { a: { day: 10 } }",
    "budget: &unused { day: 10 } # *unused",
    "defaults: { budget: { day: 10 } }",
    "hook:\n  budget: { day: 10 }",
    "hooks:\n  budget: 10",
    "warn_at: { budget: 10 }",
  ];
  const env = { ZENMUX_MANAGEMENT_KEY: keyOf("a") };
  for (const field of fields) {
    const { unknown, said } = await read(box, accounts + field);
    assertEquals(unknown, ["a", "b"], field);
    assertMatch(said, /under a ZenMux account/);
    assertEquals((await read(box, field, env)).unknown, ["env"], field);
  }
});

Deno.test("a field that does not look like a budget is harmless", async () => {
  await using box = new Sandbox();
  const fields = [
    "budget: off",
    "budget_owner: alice",
    "daily_report: 9",
    "cost_center: 4711",
    "day: monday",
    "daily: 80%",
    "monthly: true",
    "suspend: 5",
    "widget: 3",
    "bucket: 3",
    "limit: 90",
    "note: my budget is 10 a day",
  ];
  for (const field of fields) {
    for (const place of ["    ", "", "hook:\n  ", "warn_at:\n  "]) {
      const { unknown, said } = await read(box, ACCOUNT + place + field);
      assertEquals([unknown, said], [[], ""], place + field);
    }
  }
});

Deno.test("another provider's budget is only a warning", async () => {
  await using box = new Sandbox();
  const text = `${ACCOUNT}${GLM}    budget: { day: 10 }`;
  const { unknown, said } = await read(box, text);
  assertEquals(unknown, []);
  assertMatch(said, /"g".*only a ZenMux account can have one/);
});

Deno.test("accounts can share a budget through an anchor", async () => {
  await using box = new Sandbox();
  const cases = [
    ["budgets: &shared\n  budget: { day: 10 }", "<<: *shared"],
    ["budget: &shared { day: 10 }", "budget: *shared"],
    ["budget: &shared { day: 10 }", "budget: { <<: *shared }"],
    ["daily_budget: &shared 10 USD", "budget: { day: *shared }"],
    ["budgets:\n  low: &low { day: 10 }\n  high: { day: 50 }", "budget: *low"],
  ];
  for (const [anchor, use] of cases) {
    const text = `# Shared\n${anchor}\n${ACCOUNT}    ${use}\n${account("b")}`;
    for (const file of [text, text.replace(/^/gm, "  ")]) {
      const { budgets, warnings } = await read(box, file);
      assertEquals([budgets, warnings], [[{ day: 10 }, undefined], []], file);
    }
  }
});

Deno.test("even the quiet commands say that a budget is not known", async () => {
  await using box = new Sandbox({ a: {} });
  box.config(`${ACCOUNT}    budget: 10\n`);
  for (const command of ["status", "alerts", "line"]) {
    assertMatch((await box.run(command)).stderr, /no day or month is named/);
  }
});
