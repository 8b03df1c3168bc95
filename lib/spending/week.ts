/** What the 7-day window still holds. These figures are exact. */
import type { QuotaWindow, Subscription } from "../client/zenmux_account.ts";
import { DAY } from "../time.ts";

export interface Week {
  /** The smaller of the two windows' remainders, in Flows. */
  usableNow: number | null;
  /** How many whole 5-hour windows the week's remainder would fill. */
  fullWindows: number | null;
  /** The daily use that lasts until the reset. On its last day, all that is left. */
  flowsPerDay: number | null;
  usdPerDay: number | null;
  /** `null` until the week's first request. */
  resetsAt: number | null;
}

function remainder(quota: QuotaWindow): number | null {
  const { usage_percentage: used, remaining_flows: left, max_flows: cap } =
    quota;
  if (used >= 1) return 0;
  const flows = left ?? (cap === null ? null : cap * (1 - used));
  return flows === null ? null : Math.max(0, flows);
}

export function weekOf(data: Subscription, now: number): Week | null {
  const {
    quota_5_hour: short,
    quota_7_day: long,
    effective_usd_per_flow: rate,
  } = data;
  if (!short || !long) return null;
  const [hours, week] = [remainder(short), remainder(long)];
  const resetsAt = long.resets_at ? Date.parse(long.resets_at) : null;
  const days = resetsAt === null ? 7 : (resetsAt - now) / DAY;
  const flowsPerDay = week !== null && days > 0
    ? week / Math.max(days, 1)
    : null;
  return {
    usableNow: hours !== null && week !== null ? Math.min(hours, week) : null,
    fullWindows: week !== null && short.max_flows
      ? Math.floor(week / short.max_flows)
      : null,
    flowsPerDay,
    usdPerDay: flowsPerDay !== null && rate !== null
      ? flowsPerDay * rate
      : null,
    resetsAt,
  };
}
