/** `min_balance` and `key_names` as people write them. */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { loadConfig } from "../../mod.ts";
import { Sandbox } from "../support/sandbox.ts";

async function read(box, field, provider = "zenmux") {
  const path = box.config(
    `accounts:\n- name: a\n  provider: ${provider}\n  api_key: k\n  ${field}\n`,
  );
  const { accounts: [account], warnings } = await loadConfig({ path });
  return { ...account, said: warnings.join("\n") };
}

Deno.test("min_balance takes what the flag takes, for each provider with credit", async () => {
  await using box = new Sandbox();
  const dollars = { amount: 5, currency: "USD" };
  const yuan = { amount: 30, currency: "CNY" };
  const cases = [
    [[dollars], ["5", "$5", "5.00 usd"]],
    [[yuan], ["30CNY", "¥30", "￥３０", "30元", "30 RMB"]],
    [[dollars, yuan], ["5,30CNY", "5 USD, 30 CNY", "[5, 30CNY]"]],
  ];
  for (const provider of ["zenmux", "deepseek", "openrouter"]) {
    for (const [expected, forms] of cases) {
      for (const typed of forms) {
        const found = await read(box, `min_balance: ${typed}`, provider);
        assertEquals([found.minBalance, found.said], [expected, ""]);
      }
    }
  }
  assertMatch((await read(box, "min_balance: 5", "glm")).said, /Ignoring/);
});

Deno.test("key_names keeps each id as it is typed", async () => {
  await using box = new Sandbox();
  const { keyNames, said } = await read(
    box,
    "key_names: { 007: web, 12e34: 网站, Ab_c: daily, abc: ' b ', __proto__: c }",
  );
  assertEquals(Object.entries(keyNames), [
    ["007", "web"],
    ["12e34", "网站"],
    ["Ab_c", "daily"],
    ["abc", "b"],
    ["__proto__", "c"],
  ]);
  assertEquals(said, "");
});

Deno.test("a mistake in a setting is a warning, and the config opens", async () => {
  await using box = new Sandbox();
  const cases = {
    "min_balance: 5%": /must be one amount for each currency/,
    "min_balance: 1,200CNY": /ambiguous/,
    "min_balance: 1.000": /ambiguous/,
    "key_names: website": /must map ids to names/,
    "key_names: { abc: }": /has an id without a name/,
    "key_names: { sk-payg-SECRET: web }": /has a key where an id should be/,
    "key_names: { web: sk-payg-SECRET }": /has a name that looks like a key/,
  };
  for (const [field, message] of Object.entries(cases)) {
    const { minBalance, keyNames, said } = await read(box, field);
    assertEquals([minBalance, keyNames], [
      field.startsWith("min") ? [] : undefined,
      undefined,
    ]);
    assertMatch(said, message);
    assert(!said.includes("SECRET"));
  }
});
