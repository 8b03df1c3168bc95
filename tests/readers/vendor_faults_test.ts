/** The vendors' odd replies, over sequences of readings. */
import { assertEquals, assertMatch } from "@std/assert";
import { context, hook, minutes } from "../support/agent.ts";
import {
  fakeVendors,
  glmError,
  glmLimits,
  glmQuota,
  httpError,
  minimaxError,
  minimaxQuota,
  openRouterCredits,
  openRouterKey,
  PATHS,
} from "../support/fake_vendors.ts";
import { HOUR, MINUTE } from "../support/samples.ts";
import { NOW, Sandbox } from "../support/sandbox.ts";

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
  const { stdout } = await box.run("status --json");
  const [{ name, runs_out_at }] = JSON.parse(stdout).accounts[0].windows;
  assertEquals([name, Date.parse(runs_out_at)], ["5h", NOW + 45 * MINUTE]);
  assertEquals((await box.run("check --window 5h")).code, 0);
});

Deno.test("a reset is never further away than its window is long", async () => {
  const far = NOW + 9 * HOUR;
  const replies = [
    { glm: glmQuota(NOW, { nextResetTime: far }) },
    {
      minimax: minimaxQuota(NOW, { start_time: far - 5 * HOUR, end_time: far }),
    },
  ];
  for (const reply of replies) {
    await using box = vendor(reply);
    const resets = [];
    for (; box.now < NOW + 5 * HOUR; box.now += 2 * HOUR) {
      resets.push((await box.run("line --template {5h.reset}")).stdout);
    }
    assertEquals(resets, ["5h0m\n", "3h0m\n", "1h0m\n"]);
  }
});

Deno.test("an impossible reset is waited for, and is told only once", async () => {
  const full = { currentValue: 1940, nextResetTime: NOW + 9 * HOUR };
  await using box = vendor({
    glm: () => glmQuota(NOW, minutes(box) < 270 ? full : { nextResetTime: 0 }),
  });
  assertMatch(
    (await box.run("alerts")).stdout,
    /^a: 5h at 97%, resets 16:52\n/,
  );
  box.now += HOUR;
  assertEquals((await box.run("alerts")).stdout, "");
  assertMatch(
    context(await hook(box, "--pause-at 5h=95 --account a")),
    /paused/,
  );
  assertEquals(minutes(box), 270);
});

Deno.test("a failed request for the credit is not repeated after every tool", async () => {
  const cases = [
    [() => httpError(403, "No"), [0, 15]],
    [openRouterCredits(0, 0), [0, 15]],
    [() => httpError(503, "Down"), Array.from({ length: 16 }, (_, i) => i)],
  ];
  for (const [credits, expected] of cases) {
    await using box = vendor({ openrouter: openRouterKey(), credits });
    for (; minutes(box) < 16; box.now += MINUTE / 2) {
      await box.run("line --max-age 1s");
    }
    const timesOf = (path) =>
      box.requests.filter(({ url }) => url.pathname === path)
        .map(({ at }) => (at - NOW) / MINUTE);
    assertEquals(timesOf(PATHS.credits), expected);
    assertEquals(timesOf(PATHS.openrouter).length, 32);
  }
});

Deno.test("credit that cannot be read is said, and is no recovery", async () => {
  const replies = {
    openrouter: openRouterKey(),
    credits: openRouterCredits(9, 9),
  };
  await using box = vendor(replies);
  assertEquals((await box.run("alerts")).stdout, "a: out of credit\n");
  replies.credits = () => httpError(503, "Down");
  assertEquals((await box.run("alerts")).stdout, "");
  assertMatch(
    (await box.run("status")).stdout,
    /23%.*credit cannot be read: Down/,
  );
  assertMatch((await box.run("line")).stdout, /23%.*\(balance server error\)/);
  const { code, stderr } = await box.run("check --min-balance 10");
  assertEquals([code, stderr.includes("HTTP 503")], [1, true]);
});

Deno.test("check does not pass when it has no credit to compare", async () => {
  const cases = [
    { openrouter: openRouterKey() },
    { openrouter: openRouterKey(), credits: openRouterCredits(0, 0) },
    { glm: glmQuota(NOW) },
    { minimax: minimaxQuota(NOW) },
  ];
  for (const replies of cases) {
    await using box = vendor(replies);
    const { code, stderr } = await box.run("check --min-balance 10");
    assertMatch(stderr, /a: It cannot be checked: no credit is reported/);
    assertEquals([code, (await box.run("check")).stderr], [1, ""]);
  }
});
