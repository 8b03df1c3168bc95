/** The hook's decision, as a table. */
import { assertEquals } from "@std/assert";
import { decide, decideAfterRefusal } from "../../lib/hook/decide.ts";
import { maxWaitOf } from "../../lib/hook/limits.ts";
import { presentStanding } from "../../lib/quota/standing.ts";
import { DAY, HOUR, MINUTE } from "../support/samples.ts";
import { NOW } from "../support/sandbox.ts";

/** `windows` gives each window's percentage, and the time to its reset. */
function standingWith(windows, { name = "a", notices = [], ...changes } = {}) {
  const reading = {
    takenAt: NOW,
    notices,
    details: {},
    windows: Object.entries(windows).map(([name, [used, left, more]]) => ({
      name,
      kind: "plan",
      usedRatio: used / 100,
      resetsAt: left === null ? null : NOW + left,
      isSpent: used >= 100,
      blocks: used >= 100,
      ...more,
    })),
  };
  const account = { name, provider: "zenmux" };
  return { ...presentStanding(account, reading), ...changes };
}

function decisionOf(standing, flags, options = {}) {
  const { canStop = true, waitedMs, isRefused, passed = [] } = options;
  const account = { name: standing.name, provider: standing.provider };
  const policy = {
    flags,
    section: {},
    account,
    agent: { canStop, billing: "subscription" },
    selection: { accounts: [account] },
  };
  return (isRefused ? decideAfterRefusal : decide)({
    policy,
    standings: [standing],
    isPassed: (key) =>
      passed.some(({ id, resetsAt }) =>
        id === key.id && resetsAt === key.resetsAt
      ),
    isHeld: waitedMs !== undefined,
    isWaiting: waitedMs !== undefined,
    waitLeftMs: maxWaitOf(policy).value - (waitedMs ?? 0),
  });
}

function kindOf({ action, limit, isPassed }) {
  if (action === "pause") return isPassed ? "interrupted" : "waits";
  return limit.action === "pause" ? "too_far" : "at_stop";
}

function summaryOf({ action, windows }) {
  const reasons = windows.map((full) => `${full.window.name}:${kindOf(full)}`);
  return [action, ...reasons].join(" ");
}

const PAUSE = { pauseAt: 95 };
const BOTH = { pauseAt: 90, stopAt: 98 };
const EACH = { pauseAt: { "5h": 95, "7d": 99 } };
const BANNED = { topic: "account", severity: "critical", reason: "banned" };
const short = (used, left = HOUR) => ({ "5h": [used, left] });
const week = (used, left = 3 * DAY) => ({ "7d": [used, left] });
const old = (minutes) => ({ isStale: true, ageMs: minutes * MINUTE });

Deno.test("each window is judged by itself", () => {
  const bucket = { tokens: [100, MINUTE, { kind: "minute" }] };
  const paid = { "5h": [100, HOUR, { blocks: false }] };
  const cases = [
    [short(94), PAUSE, "go_on"],
    [short(95), PAUSE, "wait 5h:waits"],
    [short(100), {}, "go_on"],
    [short(96), { ...PAUSE, stopAt: 95 }, "wait 5h:waits"],
    [short(96), { stopAt: 95 }, "stop 5h:at_stop"],
    [short(96), { ...PAUSE, maxWaitMs: HOUR }, "wait 5h:waits"],
    [short(96), { ...PAUSE, maxWaitMs: HOUR - 1 }, "stop 5h:too_far"],
    [short(96), PAUSE, "stop 5h:too_far", { waitedMs: 5.5 * HOUR }],
    [week(96, 2 * HOUR), PAUSE, "wait 7d:waits"],
    [{ ...short(96), ...week(96) }, PAUSE, "stop 7d:too_far"],
    [{ ...short(96), ...week(96) }, PAUSE, "wait 5h:waits", { canStop: false }],
    [week(96), PAUSE, "go_on 7d:too_far", { canStop: false }],
    [{ ...short(91), ...week(98) }, BOTH, "stop 7d:too_far 7d:at_stop"],
    [{ ...short(95), ...week(98) }, EACH, "wait 5h:waits"],
    [week(99), EACH, "stop 7d:too_far"],
    [week(99), { pauseAt: { "5h": 95 } }, "go_on"],
    [week(100), { pauseAt: { "5h": 95 } }, "stop 7d:too_far"],
    [week(100), { stopAt: { "5h": 95 } }, "stop 7d:at_stop"],
    [{ "7d_sonnet": [100, HOUR, { isForOneModel: true }] }, BOTH, "go_on"],
    [bucket, BOTH, "go_on"],
    [short(96, -MINUTE), PAUSE, "wait 5h:waits"],
    [short(96, -2 * MINUTE), PAUSE, "go_on"],
    [short(100, -14 * MINUTE), PAUSE, "wait 5h:waits"],
    [short(100, -15 * MINUTE), PAUSE, "go_on"],
    [short(100, -MINUTE), PAUSE, "go_on", { waitedMs: 6 * HOUR + MINUTE }],
    [short(100, -MINUTE), { stopAt: 95 }, "go_on"],
    [short(96, null), PAUSE, "stop 5h:too_far"],
    [short(96, null), PAUSE, "go_on 5h:too_far", { canStop: false }],
    [paid, PAUSE, "wait 5h:waits"],
    ...[
      [short(99), PAUSE, "go_on"],
      [paid, PAUSE, "wait 5h:waits"],
      [{ ...short(100), ...week(99) }, BOTH, "wait 5h:waits"],
      [{ ...short(100), ...week(100) }, PAUSE, "go_on 5h:waits 7d:too_far"],
    ].map((row) => [...row, { isRefused: true }]),
  ];
  for (const [windows, settings, expected, situation] of cases) {
    assertEquals(
      summaryOf(decisionOf(standingWith(windows), settings, situation)),
      expected,
      JSON.stringify([windows, settings, situation]),
    );
  }
});

Deno.test("only a recent reading of a usable account starts a pause", () => {
  const full = (changes) => standingWith(short(96), changes);
  const cases = [
    [full(old(5)), "wait 5h:waits"],
    [full(old(6)), "go_on"],
    [full(old(50)), "wait 5h:waits", { waitedMs: 50 * MINUTE }],
    [full({ ...old(14), provider: "anthropic" }), "wait 5h:waits"],
    [full({ notices: [BANNED] }), "go_on"],
  ];
  assertEquals(
    cases.map(([status, , situation]) =>
      summaryOf(decisionOf(status, PAUSE, situation))
    ),
    cases.map(([, expected]) => expected),
  );
});

Deno.test("a stop counts for one account, window, reset and limit", () => {
  const passed = [];
  const steps = [
    [standingWith(week(91)), "stop 7d:too_far"],
    [standingWith(week(97)), "go_on 7d:too_far"],
    [standingWith({ ...short(90), ...week(97) }), "wait 5h:waits"],
    [standingWith(week(98)), "stop 7d:at_stop"],
    [standingWith(week(99)), "go_on 7d:too_far 7d:at_stop"],
    [standingWith(week(91), { name: "b" }), "stop 7d:too_far"],
    [standingWith(week(91, 6 * DAY)), "stop 7d:too_far"],
  ];
  for (const [status, expected] of steps) {
    const decision = decisionOf(status, BOTH, { passed });
    assertEquals(summaryOf(decision), expected);
    if (decision.action === "stop") {
      passed.push(...decision.windows.map(({ key }) => key));
    }
  }
});

Deno.test("an interruption counts until the window is spent or the limit changes", () => {
  const cases = [
    [96, 99, PAUSE, "go_on 5h:interrupted"],
    [96, 100, PAUSE, "wait 5h:waits"],
    [100, 100, PAUSE, "go_on 5h:interrupted"],
    [96, 96, { pauseAt: 90 }, "wait 5h:waits"],
  ];
  for (const [before, now, settings, expected] of cases) {
    const [ended] = decisionOf(standingWith(short(before)), PAUSE).windows;
    const passed = [ended.key];
    assertEquals(
      summaryOf(decisionOf(standingWith(short(now)), settings, { passed })),
      expected,
    );
  }
});
