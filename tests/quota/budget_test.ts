/** What a budget counts, and when its spending is asked for. */
import { assertEquals, assertMatch } from "@std/assert";
import { hook } from "../support/agent.ts";
import { failure } from "../support/fake_zenmux.ts";
import { DAY, HOUR, MINUTE } from "../support/samples.ts";
import { keyOf, NOW, Sandbox } from "../support/sandbox.ts";
import { inTurn, onBudget, quota, using } from "../support/scenes.ts";

const MIDNIGHT = Date.parse("2026-04-23T00:00:00Z");
const MAY = Date.parse("2026-05-01T00:00:00Z");
const USED = "line --template {1d.used},{30d.used}";

const outage = () => failure(503, "Down");

const costRequests = (box) =>
  box.requests.filter(({ url }) => url.pathname.endsWith("/cost"));

async function statusOf(account) {
  await using box = new Sandbox({ a: account });
  const { code, stdout } = await box.run("status --json");
  const status = JSON.parse(stdout).accounts[0];
  const ratios = Object.fromEntries(
    status.windows.map(({ name, used_ratio }) => [name, used_ratio]),
  );
  return { code, ratios, ...status };
}

Deno.test("a budget counts real charges, by the day and the month in UTC", async () => {
  const today = MIDNIGHT - DAY;
  const { ratios, windows, severity, reason } = await statusOf(onBudget([
    [Date.parse("2026-03-31T23:59:00Z"), 500],
    [today - 1, 46],
    [today, 3],
    [NOW - HOUR, 1, "fallbackMetered"],
    [NOW - HOUR, 900, "subscription"],
  ]));
  assertEquals(ratios, { "1d": 0.4, "30d": 0.25 });
  assertEquals(windows.map(({ resets_at }) => Date.parse(resets_at)), [
    MIDNIGHT,
    MAY,
  ]);
  assertEquals([severity, reason], ["ok", "within limits"]);
});

Deno.test("a budget has a window's severity, with or without a plan", async () => {
  const free = { plan: { tier: "free" } };
  for (const plan of [null, free, using(0.1, 0.1)]) {
    for (
      const [usd, ...expected] of [
        [8.5, "ok", "within limits"],
        [8.51, "warning", "1d budget above 85%"],
        [10, "critical", "1d budget spent until 2026-04-23T00:00:00.000Z"],
      ]
    ) {
      const status = await statusOf(onBudget([[NOW, usd]], quota(plan)));
      assertEquals([status.severity, status.reason], expected);
    }
  }
});

Deno.test("a row that is dated after today counts as today's", async () => {
  const costByModel = [["20260421", "5"], ["20260422", "1"], ["20260423", "2"]]
    .map(([bizTime, billAmount]) => ({ bizTime, billAmount }));
  const cost = { summary: null, analysis: { costByModel } };
  const { ratios } = await statusOf(onBudget([], { cost }));
  assertEquals(ratios, { "1d": 0.3, "30d": 0.04 });
});

Deno.test("spending that a reply does not give is unknown, and not $0", async () => {
  const row = (bizTime, billAmount) => ({ bizTime, billAmount });
  const total = { totalCost: "20" };
  const cases = [
    [null, [], 0, 0],
    [total, [row("20260421", "20")], 0, 0.1],
    [total, [], null, 0.1],
    [total, [row(null, "20")], null, 0.1],
    [total, [row("20260422", null)], null, 0.1],
    [null, [row("20260422", "2"), row("20260422", "3")], 0.5, 0.025],
    [{ totalCost: null, requestCounts: "7" }, [], null, null],
  ];
  for (const [summary, costByModel, day, month] of cases) {
    const cost = { summary, analysis: { costByModel } };
    const { ratios, severity } = await statusOf(onBudget([], { cost }));
    assertEquals(ratios, { "1d": day, "30d": month });
    assertEquals(severity, day === null ? "unknown" : "ok");
  }
});

Deno.test("if one request fails, the other's figures still count", async () => {
  const noPlan = await statusOf(onBudget([[NOW, 12]], quota(outage)));
  assertEquals(noPlan.ratios, { "1d": 1.2, "30d": 0.06 });
  assertEquals([noPlan.severity, noPlan.error.kind], ["critical", "server"]);

  for (const [used, expected] of [[0.1, "unknown"], [1, "critical"]]) {
    const changes = { ...quota(using(used, 0)), cost: outage };
    const { ratios, severity } = await statusOf(onBudget([], changes));
    assertEquals(ratios, { "5h": used, "7d": 0, "1d": null, "30d": null });
    assertEquals(severity, expected);
  }
});

Deno.test("the two requests of an account run together", async () => {
  const asked = Promise.withResolvers();
  const { ratios } = await statusOf(onBudget([], {
    ...quota(() => asked.promise.then(inTurn(null))),
    cost: () => (asked.resolve(), inTurn({ summary: null })()),
  }));
  assertEquals(ratios, { "1d": 0, "30d": 0 });
});

Deno.test("spending is asked for once a minute, and only for a budget", async () => {
  await using box = new Sandbox({ a: onBudget([]), b: {} });
  for (; box.now < NOW + 2.5 * MINUTE; box.now += MINUTE / 6) {
    await box.run("line --max-age 1s");
  }
  assertEquals(
    costRequests(box).map(({ at, headers }) => [
      (at - NOW) / MINUTE,
      headers.get("authorization"),
    ]),
    [0, 1, 2].map((minute) => [minute, `Bearer ${keyOf("a")}`]),
  );
});

Deno.test("the hook asks for spending once a minute too", async () => {
  await using box = new Sandbox({ a: onBudget([], quota(using(0.94, 0))) });
  for (; box.now < NOW + 1.5 * MINUTE; box.now += MINUTE / 6) {
    await hook(box, "--pause-at 95");
  }
  assertEquals(costRequests(box).map(({ at }) => (at - NOW) / MINUTE), [0, 1]);
});

Deno.test("a raised budget counts at once, with no new request", async () => {
  await using box = new Sandbox({ a: onBudget([[NOW, 10]]) });
  assertMatch((await box.run(USED)).stdout, /^100%,5% · 1d 100% spent/);
  const count = box.requests.length;
  box.config(
    `accounts: [{name: a, api_key: ${keyOf("a")}, budget: {day: 40}}]`,
  );
  assertEquals((await box.run(USED)).stdout, "25%,?\n");
  assertEquals(box.requests.length, count);
});

Deno.test("after midnight, spending is unknown until it is read again", async () => {
  for (const [end, month] of [[MIDNIGHT, "5%"], [MAY, "?"]]) {
    await using box = new Sandbox({
      a: onBudget([[end - HOUR, 10], [end, 2]]),
    });
    const usedAt = async (time) => {
      box.now = time;
      return (await box.run(`${USED} --max-age 1h`)).stdout.split(/\s/)[0];
    };
    assertEquals(await usedAt(end - MINUTE / 2), "100%,5%");
    const { handler } = box;
    box.handler = () => new Response(null, { status: 503 });
    assertEquals(await usedAt(end), `?,${month}`);
    box.handler = handler;
    assertEquals(
      await usedAt(end + HOUR),
      end === MAY ? "20%,1%" : "20%,6%",
    );
  }
});

Deno.test("ZenMux's clock decides what day it is", async () => {
  await using box = new Sandbox({ a: onBudget([[MIDNIGHT - HOUR, 5]]) });
  box.now = MIDNIGHT - 10 * MINUTE;
  box.skew = HOUR;
  assertEquals((await box.run(USED)).stdout, "50%,3%\n");
  // The reply for May says nothing about April.
  box.now = MAY - 10 * MINUTE;
  assertMatch((await box.run("status")).stdout, /1d +\? +30d +\?/);
});
