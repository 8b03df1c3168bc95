/** The sums over a period's rows. */
import { share, sum } from "../sums.ts";
import type { By, Item, Spending, Summary } from "./spending.ts";

const TOP_MODELS = 10;

type Total = Omit<Item, "time">;

/** A total, and its share of the whole. */
export interface Slice extends Total {
  share: number | null;
}

export interface Breakdown {
  summary: Summary;
  parts: { by: By; slices: Slice[] }[];
}

function total(label: string | null, items: Total[]): Total {
  return {
    label,
    value: sum(items.map(({ value }) => value)),
    requests: sum(items.map(({ requests }) => requests)),
    share: sum(items.map(({ share }) => share ?? null)),
  };
}

/** Totals in time order, or largest first. */
function totals({ items }: Spending, by: By): Total[] {
  const groups = by === "time"
    ? Map.groupBy(items.model ?? [], ({ time }) => time)
    : Map.groupBy(items[by] ?? [], ({ label }) => label);
  return [...groups].map(([label, group]) => total(label, group)).sort((a, b) =>
    by === "time"
      ? ((a.label ?? "") < (b.label ?? "") ? -1 : 1)
      : (b.value ?? -1e99) - (a.value ?? -1e99)
  );
}

/** One part in full or, without `by`, the time and the top models. */
export function breakdownOf(spending: Spending, by?: By): Breakdown {
  function part(by: By, most = Infinity): Breakdown["parts"][number] {
    const rows = totals(spending, by);
    const rest = rows.splice(most);
    if (rest.length > 0) rows.push(total(`Others (${rest.length})`, rest));
    // The rows may cover less than the summary does.
    const listed = total(null, rows).value;
    const whole = listed === null
      ? null
      : Math.max(listed, spending.summary.total ?? listed);
    const slices = rows.map((row) => ({
      ...row,
      share: row.share ?? share(row.value, whole),
    }));
    return { by, slices };
  }
  return {
    summary: spending.summary,
    parts: by ? [part(by)] : [part("time"), part("model", TOP_MODELS)],
  };
}

/** One part's totals or, without `by`, the rows by time and model. */
export function rowsOf(
  spending: Spending,
  by?: By,
): (string | number | null)[][] {
  return by
    ? totals(spending, by).map((one) => [one.label, one.value, one.requests])
    : (spending.items.model ?? []).map((
      one,
    ) => [one.time, one.label, one.value, one.requests]);
}
