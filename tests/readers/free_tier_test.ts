/** ZenMux's free tier, whose windows limit only the web chat. */
import { assertEquals } from "@std/assert";
import { hook } from "../support/agent.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";
import { onBudget, quota, using } from "../support/scenes.ts";

const COMMANDS = [
  "",
  "status",
  "status --format prometheus",
  "line",
  "line --format xbar",
  "line --template {5h.used}",
  "check",
  "check --json --min-balance 5",
  "alerts",
  "plan",
];

const FREE = { tier: "free", amount_usd: 0, expires_at: "2026-01-01T00:00Z" };
const NO_CAP = { max_flows: 0 };
const REPLIES = [
  { ...using(0.1, 0.1), plan: FREE },
  { ...using(1, 0.96), plan: FREE },
  { plan: FREE, quota_5_hour: NO_CAP, quota_7_day: NO_CAP },
  { plan: { tier: "Free" } },
];

async function outputsOf(account) {
  await using box = new Sandbox({ a: account });
  const outputs = [];
  for (const args of COMMANDS) outputs.push(await box.run(args));
  await box.run("watch", { stdout: (text) => (outputs.push(text), false) });
  outputs.push(await hook(box));
  return outputs;
}

Deno.test("every command treats the free tier as no subscription", async () => {
  const withBudget = (reply) => onBudget([[NOW, 9]], quota(reply));
  for (const accountOf of [quota, withBudget]) {
    const expected = await outputsOf(accountOf(null));
    for (const reply of REPLIES) {
      assertEquals(await outputsOf(accountOf(reply)), expected);
    }
  }
});

Deno.test("the JSON and the line name the free tier, but have none of its windows", async () => {
  await using box = new Sandbox({ a: quota(REPLIES[1]) });
  const { stdout } = await box.run("status --json");
  const [{ reason, windows, details }] = JSON.parse(stdout).accounts;
  assertEquals(reason, "no subscription");
  assertEquals([windows, details.plan], [[], "free"]);
  const line = await box.run("line --template {plan}");
  assertEquals(line.stdout, "free · no subscription\n");
});
