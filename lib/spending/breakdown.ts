/** The sums over a period's rows. */
import { share, sum } from "../sums.ts";
import { type DayRange, daysIn, eachDay, mondayOf } from "../time.ts";
import type { By, Item, Spending, Summary } from "./spending.ts";

const TOP_MODELS = 10;

/** A chart of more days than these goes by week, and by month. */
const MOST_DAYS = 31;
const MOST_WEEKS = 26;

/** What one row of a chart over time stands for. */
type Step = "time" | "week" | "month";

type Total = Omit<Item, "time">;

/** A total, and its share of the whole. */
export interface Slice extends Total {
  share: number | null;
  /** Whether it is a past time without use, for which the server has no row. */
  isEmpty?: boolean;
}

export interface Breakdown {
  summary: Summary;
  parts: { by: By | Step; slices: Slice[] }[];
}

export function totalOf(label: string | null, items: Total[]): Total {
  return {
    label,
    value: sum(items.map(({ value }) => value)),
    requests: sum(items.map(({ requests }) => requests)),
    share: sum(items.map(({ share }) => share ?? null)),
  };
}

/** Totals in time order, or largest first. */
function totals({ items }: Spending, by: By): Total[] {
  const isOverTime = by === "time" || by === "day";
  const length = by === "day" ? "YYYY-MM-DD".length : undefined;
  const groups = isOverTime
    ? Map.groupBy(
      items.model ?? [],
      ({ time }) => time && time.slice(0, length),
    )
    : Map.groupBy(items[by] ?? [], ({ label }) => label);
  const all = [...groups].map(([label, group]) => totalOf(label, group));
  return isOverTime
    ? all.sort((a, b) => (a.label ?? "") < (b.label ?? "") ? -1 : 1)
    : all.sort((a, b) => (b.value ?? -1e99) - (a.value ?? -1e99));
}

/**
 * Gives the chart for whole days. A day before `today` has a row even if
 * nothing was used.
 */
function totalsOverDays(
  { items }: Spending,
  days: DayRange,
  { by, today }: { by: By; today: string },
): [Step, (Total & Partial<Slice>)[]] {
  const count = daysIn(days.from, days.to);
  const step = count <= MOST_DAYS || by === "day"
    ? "time"
    : count <= 7 * MOST_WEEKS
    ? "week"
    : "month";
  const labelOf = (day: string) => {
    if (step === "time") return day;
    if (step === "month") return day.slice(0, 7);
    return mondayOf(day) < days.from ? days.from : mondayOf(day);
  };
  const rows = items.model ?? [];
  const groups = Map.groupBy(rows, ({ time }) => time && labelOf(time));
  const past = eachDay(days.from, days.to).filter((day) => day < today).map(
    labelOf,
  );
  const labels = new Set([...groups.keys(), ...groups.size > 0 ? past : []]);
  return [
    step,
    [...labels].sort().map((label) => ({
      ...totalOf(label, groups.get(label) ?? []),
      isEmpty: !groups.has(label),
    })),
  ];
}

/** The server's total, or the sum of the rows if that is larger. */
export function grandTotal(
  spending: Spending,
  by: By = "model",
): number | null {
  const { total = null } = spending.summary;
  const { value } = totalOf(null, totals(spending, by));
  return total === null || value === null
    ? total ?? value
    : Math.max(total, value);
}

/** One part in full or, without `by`, the time and the top models. */
export function breakdownOf(
  spending: Spending,
  { by, days, today }: { by?: By; days?: DayRange; today: string },
): Breakdown {
  function part(by: By, most = Infinity): Breakdown["parts"][number] {
    const [step, rows] = (by === "time" || by === "day") && days
      ? totalsOverDays(spending, days, { by, today })
      : [by, totals(spending, by)];
    const rest = rows.splice(most);
    if (rest.length > 0) rows.push(totalOf(`Others (${rest.length})`, rest));
    const whole = grandTotal(spending, by);
    return {
      by: step,
      slices: rows.map((row) => ({
        ...row,
        share: row.share ?? share(row.value, whole),
      })),
    };
  }
  return {
    summary: spending.summary,
    parts: by ? [part(by)] : [part("time"), part("model", TOP_MODELS)],
  };
}

/** A range's figures for `--json`, where `field` names the metric. */
export function rangeJson(spending: Spending | null, field: string): object {
  const list = (name: string, by: By) =>
    spending &&
    totals(spending, by).map(({ label, value, requests }) => ({
      [name]: label,
      [field]: value,
      requests,
    }));
  // Where there is no row there was no use, which is a true zero.
  const none = spending?.items.model?.length === 0 ? 0 : null;
  return {
    [field]: spending?.summary.total ?? none,
    requests: spending?.summary.requests ?? none,
    by_day: list("day", "time"),
    by_model: list("model", "model"),
    by_key: list("key", "key"),
    by_type: list("type", "type"),
  };
}

/** One part's totals or, without `by`, the rows by time and model. */
export function rowsOf(
  spending: Spending,
  by?: By,
): (string | number | null)[][] {
  const cells = ({ label, value, requests }: Total) => [label, value, requests];
  if (by) return totals(spending, by).map(cells);
  return (spending.items.model ?? []).map((one) => [one.time, ...cells(one)]);
}
