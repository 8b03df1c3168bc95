/** What the two windows still allow, in Flows. Early resets are not counted. */
import type { QuotaWindow, Subscription } from "../client/zenmux_account.ts";
import type { Standing } from "../quota/standing.ts";
import { DAY, HOUR } from "../time.ts";

const SHORT = 5 * HOUR;
const LONG = 7 * DAY;

export interface Week {
  /** The smaller of the two windows' remainders. */
  usableNow: number | null;
  /**
   * How many whole 5-hour windows can still be used before the week's reset.
   */
  fullWindows: number | null;
  /**
   * The daily use that lasts until the reset. On the week's last day, it is all
   * that can still be used.
   */
  flowsPerDay: number | null;
  usdPerDay: number | null;
  /** `null` until the week's first request. */
  resetsAt: number | null;
}

/** `NaN` if it is not known. */
function remainder(quota: QuotaWindow): number {
  const { usage_percentage: used, remaining_flows: left, max_flows: cap } =
    quota;
  return used >= 1 ? 0 : Math.max(0, left ?? (cap ?? NaN) * (1 - used));
}

/** A window that has not started is taken to start now. */
function resetOf(
  { resets_at }: QuotaWindow,
  length: number,
  now: number,
): number {
  return resets_at ? Date.parse(resets_at) : now + length;
}

/**
 * Gives the most Flows that both windows allow from now until `end`, or `NaN`
 * if that is not known.
 */
export function flowsUntil(
  data: Subscription,
  now: number,
  end: number,
): number {
  const { quota_5_hour: short, quota_7_day: long } = data;
  if (!short || !long) return NaN;
  const newWindows = (from: number, to: number) =>
    to > from
      ? Math.ceil((to - from) / SHORT) * (short.max_flows ?? Infinity)
      : 0;
  const byShort = (to: number) =>
    remainder(short) +
    newWindows(Math.max(now, resetOf(short, SHORT, now)), to);

  const reset = Math.max(now, resetOf(long, LONG, now));
  let flows = Math.min(remainder(long), byShort(Math.min(reset, end)));
  for (let start = reset; start < end; start += LONG) {
    flows += Math.min(long.max_flows ?? Infinity, newWindows(start, end));
  }
  return Math.min(flows, byShort(end));
}

/**
 * For an account that is refused whatever its windows say, every figure is 0.
 */
export function weekOf(
  data: Subscription,
  { now, block }: Standing,
): Week | null {
  const { quota_5_hour: short, quota_7_day: long } = data;
  if (!short || !long) return null;
  const known = (value: number) =>
    block?.by === "account" ? 0 : Number.isFinite(value) ? value : null;
  const end = resetOf(long, LONG, now);
  const flows = flowsUntil(data, now, end);
  const perDay = end > now ? flows / Math.max((end - now) / DAY, 1) : NaN;
  const remainders = [remainder(short), remainder(long)];
  return {
    usableNow: known(remainders.includes(0) ? 0 : Math.min(...remainders)),
    fullWindows: known(Math.floor(flows / (short.max_flows ?? NaN))),
    flowsPerDay: known(perDay),
    usdPerDay: known(perDay * (data.effective_usd_per_flow ?? NaN)),
    resetsAt: long.resets_at ? end : null,
  };
}
