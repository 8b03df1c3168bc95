/** What a subscription has been worth in its cycle, estimated from `cost`. */
import type { Subscription } from "../client/zenmux_account.ts";
import type { ZenMuxClient } from "../client/zenmux_client.ts";
import type { UsageQuery } from "../client/zenmux_usage.ts";
import { type Failure, failureOf } from "../errors.ts";
import type { ZenMuxAccount } from "../providers/account.ts";
import { correctedTime } from "../quota/reading.ts";
import { presentStanding, type Standing } from "../quota/standing.ts";
import { readZenMux } from "../readers/zenmux.ts";
import type { Clock } from "../runtime/clock.ts";
import { sum } from "../sums.ts";
import { addMonths, DAY, dayOf, eachDay } from "../time.ts";
import { askRange } from "./range.ts";
import { totalOf } from "./spending.ts";
import type { Throttle } from "./throttle.ts";
import { flowsUntil, type Week, weekOf } from "./week.ts";

/** Below this share of the cycle, a day or two would decide the projection. */
const MIN_ELAPSED = 0.1;

interface Cycle {
  startsAt: number;
  endsAt: number;
  /** Which day of it this is, from 1, and how many it has. */
  day: number;
  days: number;
}

/** Estimates, in USD. */
interface Value {
  used: number | null;
  /** Where it ends at this pace. */
  projected: number | null;
  /** Of the plan's price. */
  multiple: number | null;
  /** Each UTC day so far. */
  daily: (number | null)[];
  /** Why the estimate cannot be taken as it is. */
  caveats: ("not_reported" | "estimate_low" | "over_cap" | "not_monthly")[];
}

export interface Plan {
  standing: Standing;
  subscription: Subscription;
  /** Why there is no cycle to estimate, if there is none. */
  noCycle: "no subscription" | "expired" | "no dates" | null;
  cycle: Cycle | null;
  value: Value | null;
  /** What Extra Usage was charged in the cycle. */
  extraUsd: number | null;
  week: Week | null;
  /** Why cost could not be read. */
  error: Failure | null;
}

/**
 * Makes at most 7 requests: the subscription, and 3 for each of two bill types.
 */
export async function askPlan(
  client: ZenMuxClient,
  throttle: Throttle,
  { account, clock }: { account: ZenMuxAccount; clock: Clock },
): Promise<Plan> {
  const { data: subscription, serverTime } = await client.subscription();
  const now = correctedTime(clock.now(), serverTime);
  const reading = readZenMux(subscription, now, account.extraUsage);
  const plan: Plan = {
    standing: presentStanding(account, reading),
    subscription,
    noCycle: null,
    cycle: null,
    value: null,
    extraUsd: null,
    week: null,
    error: null,
  };
  if (reading.hasExpired) return { ...plan, noCycle: "expired" };
  if (reading.isPlanless) return { ...plan, noCycle: "no subscription" };

  plan.week = weekOf(subscription, plan.standing);
  const endsAt = Date.parse(subscription.plan?.expires_at ?? "");
  const cycle = plan.cycle = cycleOf(endsAt, now);
  if (!cycle) return { ...plan, noCycle: "no dates" };
  const ask = (billType: BillType) =>
    askDays(client, { billType, startsAt: cycle.startsAt, now }, throttle);
  try {
    plan.value = valueOf(await ask("subscription"), plan, cycle);
    plan.extraUsd = knownSum(await ask("fallbackMetered"));
  } catch (error) {
    plan.error = failureOf(error);
  }
  return plan;
}

/**
 * Works out the cycle from its end, which is all that ZenMux sends. Gives
 * `null` if that end is more than a month away.
 */
function cycleOf(endsAt: number, now: number): Cycle | null {
  const startsAt = addMonths(endsAt, -1);
  if (!(startsAt <= now)) return null;
  const day = Math.floor((now - startsAt) / DAY) + 1;
  return { startsAt, endsAt, day, days: (endsAt - startsAt) / DAY };
}

type BillType = NonNullable<UsageQuery["billTypes"]>[number];

/** Each day's cost up to now. The first day's counts from the cycle's hour. */
async function askDays(
  client: ZenMuxClient,
  { billType, startsAt, now }: {
    billType: BillType;
    startsAt: number;
    now: number;
  },
  throttle: Throttle,
): Promise<(number | null)[]> {
  const days = { from: dayOf(startsAt), to: dayOf(now) };
  const query = { metric: "cost", billTypes: [billType], startsAt } as const;
  const { items } = await askRange(client, { ...query, ...days }, throttle);
  const byDay = Map.groupBy(items.model!, ({ time }) => time);
  return eachDay(days.from, days.to).map((day) =>
    byDay.has(day) ? totalOf(day, byDay.get(day)!).value : 0
  );
}

/** A day whose rows have no figure leaves the total unknown. */
function knownSum(days: (number | null)[]): number | null {
  return days.includes(null) ? null : sum(days);
}

function valueOf(
  daily: (number | null)[],
  { subscription, standing }: Plan,
  { startsAt, endsAt }: Cycle,
): Value {
  const { plan, quota_7_day: week, quota_monthly } = subscription;
  const used = knownSum(daily);
  const unknown = { used: null, projected: null, multiple: null };
  if (used === null) return { ...unknown, daily, caveats: [] };
  // ZenMux's cost figures may leave subscription use out.
  const showsUse = standing.windows.some(({ usedRatio }) =>
    (usedRatio ?? 0) > 0
  );
  if (used === 0 && showsUse) {
    return { ...unknown, daily: [], caveats: ["not_reported"] };
  }

  const cap = quota_monthly?.max_value_usd || Infinity;
  const elapsed = (standing.now - startsAt) / (endsAt - startsAt);
  const flows = standing.block?.by === "account"
    ? 0
    : flowsUntil(subscription, standing.now, endsAt);
  const allowed = flows && flows * (subscription.effective_usd_per_flow ?? NaN);
  const most = Math.min(cap, Number.isNaN(allowed) ? Infinity : used + allowed);
  const isMonthly = plan?.interval === "month";
  const isWeekWithin = Date.parse(week?.resets_at ?? "") - 7 * DAY >= startsAt;
  const caveats: Value["caveats"] = [];
  // The window's value is rounded to cents.
  const weekUsd = week?.used_value_usd ?? null;
  if (isWeekWithin && weekUsd !== null && weekUsd > used + 0.005) {
    caveats.push("estimate_low");
  }
  if (used >= cap) caveats.push("over_cap");
  if (!isMonthly) caveats.push("not_monthly");
  return {
    used,
    projected: elapsed < MIN_ELAPSED
      ? null
      : Math.max(used, Math.min(used / elapsed, most)),
    multiple: isMonthly && plan.amount_usd ? used / plan.amount_usd : null,
    daily,
    caveats,
  };
}
