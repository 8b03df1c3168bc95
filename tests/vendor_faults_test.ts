/** The vendors' odd replies, over sequences of readings. */
import { assertEquals, assertMatch } from "@std/assert";
import {
  fakeVendors,
  glmError,
  glmLimits,
  minimaxError,
  minimaxQuota,
} from "./support/fake_vendors.ts";
import { HOUR, MINUTE } from "./support/samples.ts";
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

Deno.test("MiniMax's window of four hours is still 5h, with its true pace", async () => {
  const changes = {
    start_time: NOW - 3 * HOUR,
    current_interval_remaining_percent: 20,
  };
  await using box = vendor({ minimax: minimaxQuota(NOW, changes) });
  const { stdout } = await box.run("status --json --log");
  const [{ name, runs_out_at }] = JSON.parse(stdout).accounts[0].windows;
  assertEquals([name, Date.parse(runs_out_at)], ["5h", NOW + 45 * MINUTE]);
  assertEquals((await box.run("check --window 5h")).code, 0);

  const log = ".local/state/zenmux-usage/2026-04-22.jsonl";
  box.write(log, box.read(log) + box.read(log).replaceAll("5h", "4h"));
  const [history] =
    JSON.parse((await box.run("history --json")).stdout).accounts;
  assertEquals(history.records, 2);
  assertEquals(history.windows.map(({ name }) => name), ["5h", "7d"]);
});
