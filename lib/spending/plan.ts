/** What a subscription has been worth in its cycle, estimated from `cost`. */
import type { Subscription } from "../client/zenmux_account.ts";
import type { ZenMuxClient } from "../client/zenmux_client.ts";
import type { UsageQuery } from "../client/zenmux_usage.ts";
import { type Failure, failureOf } from "../errors.ts";
import { hasExpired, isFreeTier } from "../providers/zenmux.ts";
import { correctedTime } from "../quota/reading.ts";
import { sum } from "../sums.ts";
import { addDays, addMonths, DAY, dayOf, eachDay, isoTime } from "../time.ts";
import { totalOf } from "./breakdown.ts";
import { askDatedRows, askRange } from "./range.ts";
import type { Throttle } from "./throttle.ts";
import { type Week, weekOf } from "./week.ts";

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
  /** Whether the 7-day window alone is worth more. */
  isLow: boolean;
}

export interface Plan {
  now: number;
  subscription: Subscription;
  /** Why there is no cycle to estimate, if there is none. */
  noCycle: "no subscription" | "free tier" | "expired" | "no dates" | null;
  cycle: Cycle | null;
  value: Value | null;
  /** What Extra Usage was charged in the cycle. */
  extraUsd: number | null;
  week: Week | null;
  /** Why cost could not be read. */
  error: Failure | null;
}

/** Makes at most 7 requests: the subscription, and 3 for each of two bill types. */
export async function askPlan(
  client: ZenMuxClient,
  throttle: Throttle,
  clock: () => number,
): Promise<Plan> {
  const { data: subscription, serverTime } = await client.subscription();
  const now = correctedTime(clock(), serverTime);
  const plan: Plan = {
    now,
    subscription,
    noCycle: null,
    cycle: null,
    value: null,
    extraUsd: null,
    week: null,
    error: null,
  };
  if (!subscription.plan) return { ...plan, noCycle: "no subscription" };
  if (isFreeTier(subscription.plan)) return { ...plan, noCycle: "free tier" };
  if (hasExpired(subscription.plan, now)) {
    return { ...plan, noCycle: "expired" };
  }

  plan.week = weekOf(subscription, now);
  const cycle = plan.cycle = cycleOf(
    Date.parse(subscription.plan.expires_at ?? ""),
    now,
  );
  if (!cycle) return { ...plan, noCycle: "no dates" };
  const ask = (billType: BillType) =>
    askDays(client, { billType, from: cycle.startsAt, now }, throttle);
  try {
    plan.value = valueOf(await ask("subscription"), plan, cycle);
    plan.extraUsd = knownSum(await ask("fallbackMetered"));
  } catch (error) {
    plan.error = failureOf(error);
  }
  return plan;
}

/** ZenMux sends only the end. `null` unless the month before it includes now. */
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
  { billType, from, now }: { billType: BillType; from: number; now: number },
  throttle: Throttle,
): Promise<(number | null)[]> {
  const query = { metric: "cost", billTypes: [billType] } as const;
  const [first, today] = [dayOf(from), dayOf(now)];
  await throttle(first);
  const hours = await askDatedRows(client, {
    ...query,
    period: first.replaceAll("-", ""),
  });
  const rest = await askRange(client, {
    ...query,
    from: addDays(first, 1),
    to: today,
  }, throttle);
  const firstHour = isoTime(from)!.slice(0, 13).replace("T", " ");
  const rows = [
    ...hours.model!.filter(({ time }) => time! >= firstHour),
    ...rest.items.model!,
  ];
  const byDay = Map.groupBy(rows, ({ time }) => time!.slice(0, 10));
  return eachDay(first, today).map((day) =>
    byDay.has(day) ? totalOf(day, byDay.get(day)!).value : 0
  );
}

/** A day whose rows have no figure leaves the total unknown. */
function knownSum(days: (number | null)[]): number | null {
  return days.includes(null) ? null : sum(days);
}

function valueOf(
  daily: (number | null)[],
  { subscription, now }: Plan,
  { startsAt, endsAt }: Cycle,
): Value {
  const used = knownSum(daily);
  if (used === null) {
    return { used, projected: null, multiple: null, daily, isLow: false };
  }
  const { plan, quota_7_day: week, quota_monthly: cap } = subscription;
  const elapsed = (now - startsAt) / (endsAt - startsAt);
  const isWeekWithin = Date.parse(week?.resets_at ?? "") - 7 * DAY >= startsAt;
  return {
    used,
    projected: elapsed < MIN_ELAPSED
      ? null
      : Math.min(used / elapsed, cap?.max_value_usd || Infinity),
    multiple: plan?.amount_usd ? used / plan.amount_usd : null,
    daily,
    // The window's value is rounded to cents.
    isLow: isWeekWithin && (week?.used_value_usd ?? 0) > used + 0.005,
  };
}

/** An account's figures for `--json`. What is not known is `null`. */
export function planJson(plan: Plan | null): object {
  const { subscription, cycle, value, week } = plan ?? {};
  return {
    plan: subscription?.plan?.tier ?? null,
    price_usd: subscription?.plan?.amount_usd ?? null,
    cycle: {
      starts_at: isoTime(cycle?.startsAt),
      ends_at: isoTime(cycle?.endsAt),
    },
    used_value_usd: value?.used ?? null,
    projected_value_usd: value?.projected ?? null,
    cap_value_usd: week && subscription?.quota_monthly?.max_value_usd || null,
    value_multiple: value?.multiple ?? null,
    extra_usage_usd: plan?.extraUsd ?? null,
    week: {
      usable_now_flows: week?.usableNow ?? null,
      full_windows_left: week?.fullWindows ?? null,
      flows_per_day: week?.flowsPerDay ?? null,
    },
  };
}
