/** A minimum that cannot be understood or compared never counts as met. */
import { assertEquals, assertMatch } from "@std/assert";
import { keyOf, Sandbox } from "../support/sandbox.ts";

const withCredit = (total_credits, more) =>
  new Sandbox({ a: { "payg/balance": { total_credits, ...more } } });

Deno.test("a comma in a minimum separates thousands or currencies, or is ambiguous", async () => {
  await using box = withCredit(50);
  const cases = [["1,000", 8], ["$1,000", 8], ["5,30CNY", 0], ["1,200CNY", 2]];
  for (const [minimum, code] of cases) {
    const result = await box.run(`check --min-balance ${minimum}`);
    assertEquals(result.code, code, minimum);
  }
});

Deno.test("a min_balance that cannot be understood is not OK, and fails check", async () => {
  for (const minimum of ["5000x", "1,000", "5USD,30CNY"]) {
    await using box = withCredit(50);
    box.config(
      `accounts: [{name: a, api_key: ${keyOf("a")}, min_balance: ${minimum}}]`,
    );
    const { stdout, stderr } = await box.run("status");
    assertMatch(stdout, /^a +UNKNOWN/);
    assertMatch(stderr, /min_balance (must be|ends at its comma)/);
    assertEquals((await box.run("check")).code, 1);
  }
});

Deno.test("alerts tells of credit in a currency for which the flag has no amount", async () => {
  await using box = withCredit(0.1, { currency: "cny" });
  const { stdout } = await box.run("alerts --min-balance 5");
  assertMatch(stdout, /^a: credit is in CNY/);
});
