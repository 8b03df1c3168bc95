import type { ModelUsage } from "../client/zenmux_statistics.ts";
import { addDays, daysIn } from "../time.ts";

/** A day that is left out had no use. Today is different: it is not in yet. */
export function withEveryDay(data: ModelUsage, today: string): ModelUsage {
  const { starting_at: from, ending_at: to, series } = data;
  if (!from || !to || series.length === 0) return data;
  const listed = new Set(series.map(({ date }) => date));
  // The limit guards against wrong dates in a reply. A valid range has at most 30 days.
  const length = Math.min(daysIn(from, to), 366);
  const missing = Array.from({ length }, (_, index) => addDays(from, index))
    .filter((date) => !listed.has(date))
    .map((date) => ({ date, value: date < today ? 0 : null }));
  const days = [...series, ...missing].sort((a, b) => a.date < b.date ? -1 : 1);
  return { ...data, series: days };
}
