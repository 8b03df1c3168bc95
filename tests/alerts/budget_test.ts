/** What `alerts` tells of a budget, over a sequence of readings. */
import { assertEquals } from "@std/assert";
import { failure } from "../support/fake_zenmux.ts";
import { HOUR, MINUTE, subscription } from "../support/samples.ts";
import { Sandbox } from "../support/sandbox.ts";
import { onBudget, quota } from "../support/scenes.ts";

const MIDNIGHT = Date.parse("2026-04-23T00:00:00Z");
const outage = () => failure(503, "Down");

/** Each step is the minutes to midnight, a change, and the expected alert. */
async function assertAlerts(account, steps) {
  await using box = new Sandbox({ a: account });
  for (const [minutes, change, expected] of steps) {
    box.now = MIDNIGHT + minutes * MINUTE;
    change?.(box.now);
    assertEquals((await box.run("alerts")).stdout.trim(), expected);
  }
}

Deno.test("a budget is told as it fills, and when the day ends", async () => {
  const charges = [];
  const spend = (usd) => (now) => charges.push([now, usd]);
  await assertAlerts(onBudget(charges), [
    [-60, spend(1), ""],
    [
      -50,
      spend(8),
      "a: 1d budget at 90%, $9.00 of $10.00, resets Apr 23 00:00",
    ],
    [-40, null, ""],
    [
      -30,
      spend(2),
      "a: 1d budget spent, $11.00 of $10.00, resets Apr 23 00:00",
    ],
    [-0.5, null, ""],
    [0.1, null, "a: OK again; 1d budget is back at 0%"],
    [1, null, ""],
  ]);
});

Deno.test("a budget is told while the subscription cannot be read", async () => {
  const account = onBudget([[MIDNIGHT - HOUR, 10]], quota(outage));
  await assertAlerts(account, [
    [-10, null, "a: 1d budget spent, $10.00 of $10.00, resets Apr 23 00:00"],
    [-5, null, ""],
    [1, null, "a: 1d budget is back at 0%"],
  ]);
});

Deno.test("unread spending hides no window, and is no recovery", async () => {
  const plan = (used) => subscription(MIDNIGHT, [used, MINUTE], [0, HOUR]);
  const account = onBudget([[MIDNIGHT - 2 * HOUR, 10]], quota(plan(0)));
  const set = (changes) => () => Object.assign(account, changes);
  await assertAlerts(account, [
    [-60, null, "a: 1d budget spent, $10.00 of $10.00, resets Apr 23 00:00"],
    [-50, set({ cost: outage }), ""],
    [-45, set(quota(plan(0.75))), "a: 5h at 75%, resets Apr 23 00:01"],
    [
      -30,
      null,
      "a: the spending cannot be read. Down (HTTP 503). Try again later",
    ],
    [-29, null, ""],
  ]);
});
