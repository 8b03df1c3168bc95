/** The vendors' odd replies, over sequences of readings. */
import { assertEquals, assertMatch } from "@std/assert";
import {
  fakeVendors,
  glmError,
  glmLimits,
  minimaxError,
  minimaxQuota,
} from "./support/fake_vendors.ts";
import { MINUTE } from "./support/samples.ts";
import { NOW, Sandbox } from "./support/sandbox.ts";

/** One account, `a`, of the first vendor in `replies`. */
function vendor(replies) {
  const box = new Sandbox();
  const [provider] = Object.keys(replies);
  box.config(`accounts: [{name: a, provider: ${provider}, api_key: key-of-a}]`);
  box.handler = fakeVendors({ "key-of-a": replies });
  return box;
}

Deno.test("a temporary error ends no wait, raises no alert, and blames no key", async () => {
  await using box = vendor({
    minimax: () =>
      box.now < NOW + 5 * MINUTE
        ? minimaxError(1000, "Unknown error")
        : minimaxQuota(box.now),
  });
  assertMatch((await box.run("status")).stdout, /1000\). Try again later\n/);
  assertEquals((await box.run("alerts")).stdout, "");
  assertEquals((await box.run("check --wait")).code, 0);
});

Deno.test("a GLM team's key is told that its plan cannot be read", async () => {
  for (const glm of [glmError(500, "No coding plan"), glmLimits([])]) {
    await using box = vendor({ glm });
    assertMatch((await box.run("status")).stdout, /cannot read a team's plan/);
  }
});
