/** Adds up a period's rows by time, by model, key or type, or by both. */
import { share } from "../sums.ts";
import { type DayRange, daysIn, eachDay, mondayOf } from "../time.ts";
import { difference, roundParts, roundRows, roundToCents } from "./cents.ts";
import {
  type By,
  type Dimension,
  grandTotal,
  type Item,
  type Spending,
  type Step,
  type Summary,
  type Total,
  totalOf,
} from "./spending.ts";

const TOP_MODELS = 10;

/** A chart of more days than these goes by week, and by month. */
const MOST_DAYS = 31;
const MOST_WEEKS = 26;

/** A row of a table. */
export interface Slice extends Total {
  /** Whether it is a past time without use, for which the server has no row. */
  isEmpty?: boolean;
  /** For a time: its totals by model, key or type. */
  parts?: Total[];
}

/** What the text shows. Amounts of money are rounded so that they add up. */
export interface Breakdown {
  summary: Summary;
  /** Tables of one step or dimension each. */
  lists: { by: Step | Dimension; slices: Slice[] }[];
  /** For a step with a dimension: each time, and all labels, largest first. */
  comparison?: { by: Dimension; times: Slice[]; labels: Total["label"][] };
}

/**
 * The label of the row to which a time belongs. A week is named for its Monday,
 * but never for a day before `from`.
 */
function timeLabel(time: string, step: Step, from = ""): string {
  const day = time.slice(0, "YYYY-MM-DD".length);
  if (step === "time" || Number.isNaN(Date.parse(day))) return time;
  if (step === "day") return day;
  if (step === "month") return day.slice(0, "YYYY-MM".length);
  return mondayOf(day) < from ? from : mondayOf(day);
}

/** The total of each label, largest first. */
export function totalsByLabel(items: Item[] = []): Total[] {
  return [...Map.groupBy(items, ({ label }) => label)]
    .map(([label, group]) => totalOf(label, group))
    .sort((a, b) => (b.value ?? -1e99) - (a.value ?? -1e99));
}

/**
 * The total of each time, in order. With a dimension, each has its parts.
 * `from` is the period's first day.
 */
export function totalsByTime(
  { items }: Spending,
  { step, dimension }: By & { step: Step },
  from?: string,
): Slice[] {
  const groups = Map.groupBy(
    items[dimension ?? "model"] ?? [],
    ({ time }) => time && timeLabel(time, step, from),
  );
  return [...groups].map(([label, group]) => ({
    ...totalOf(label, group),
    parts: dimension && totalsByLabel(group),
  })).sort(byLabel);
}

function byLabel(a: Total, b: Total): number {
  return (a.label ?? "") < (b.label ?? "") ? -1 : 1;
}

/** The step that gives a short chart of these days. */
function fittingStep({ from, to }: DayRange): Step {
  const count = daysIn(from, to);
  if (count <= MOST_DAYS) return "time";
  return count <= 7 * MOST_WEEKS ? "week" : "month";
}

/** Adds a row for each time before `today` in which nothing was used. */
function withEmptyTimes(
  used: Slice[],
  { from, to, step, today }: DayRange & { step: Step; today: string },
): Slice[] {
  const past = eachDay(from, to).filter((day) => day < today)
    .map((day) => timeLabel(day, step, from));
  const unused = [...new Set(past)]
    .filter((label) => !used.some((row) => row.label === label))
    .map((label) => ({ ...totalOf(label, []), isEmpty: true }));
  return [...used, ...unused].sort(byLabel);
}

/** Rounds the amounts of a cost. A summary of tokens stays as it is. */
export function roundSummary(summary: Summary): Summary {
  if (typeof summary.total !== "number") return summary;
  if (typeof summary.charged !== "number") return summary;
  const total = roundToCents(summary.total);
  const charged = roundToCents(summary.charged);
  const covered = difference(total, charged);
  const sides = [summary.input, summary.output, summary.other];
  const [input, output, other] = roundParts(
    sides.map((one) => one ?? null),
    total,
  );
  return { ...summary, total, charged, covered, input, output, other };
}

/** What `by` asks for in full or, without it, the times and the top models. */
export function breakdownOf(
  spending: Spending,
  { by, days, today }: { by: By; days?: DayRange; today: string },
): Breakdown {
  const summary = roundSummary(spending.summary);
  const whole = { value: summary.total ?? null, charged: summary.charged };
  const exactTotal = grandTotal(spending);
  const asked = by.step ?? "time";
  const step = asked === "time" && days ? fittingStep(days) : asked;

  function slicesOf(rows: Slice[]): Slice[] {
    const withShares = rows.map((row) => ({
      ...row,
      share: row.share ?? share(row.value, exactTotal),
    }));
    return roundRows(withShares, whole).map((row) => ({
      ...row,
      parts: row.parts && roundRows(row.parts, row),
    }));
  }
  function times(): Slice[] {
    const used = totalsByTime(spending, { ...by, step }, days?.from);
    if (!days || used.length === 0) return slicesOf(used);
    return slicesOf(withEmptyTimes(used, { ...days, step, today }));
  }

  const dimension = by.dimension ?? "model";
  const totals = totalsByLabel(spending.items[dimension]);
  if (by.step && by.dimension) {
    const labels = totals.map(({ label }) => label);
    const comparison = { by: dimension, times: times(), labels };
    return { summary, lists: [], comparison };
  }
  const lists: Breakdown["lists"] = [];
  if (!by.dimension) {
    lists.push({ by: step, slices: times() });
    const rest = totals.splice(TOP_MODELS);
    if (rest.length > 0) totals.push(totalOf(`Others (${rest.length})`, rest));
  }
  if (!by.step) lists.push({ by: dimension, slices: slicesOf(totals) });
  return { summary, lists };
}
