/** The charts, rankings and CSV of `cost` and `tokens`. */
import type { CsvTable } from "./csv.ts";
import { blocks, heading, note } from "./layout.ts";
import type { Metric } from "./metric.ts";
import { grouped, orNoData, percent, share, sum } from "./numbers.ts";
import type { Dimension, Item, Spending } from "./spending.ts";
import { type Column, table } from "./table.ts";
import { periodLabel } from "./time.ts";
import type { View } from "./view.ts";

const TOP_MODELS = 10;

export type By = Dimension | "time";

interface Breakdown {
  metric: Metric;
  /** The period and the filters, in words. */
  scope: string;
  /** The one breakdown to show in full. Without it, an overview. */
  by?: By;
}

type Slice = Omit<Item, "time">;

function total(label: string | null, items: Slice[]): Slice {
  return {
    label,
    value: sum(items.map(({ value }) => value)),
    requests: sum(items.map(({ requests }) => requests)),
  };
}

/** Totals in time order, or largest first. */
function slices({ items }: Spending, by: By): Slice[] {
  const groups = by === "time"
    ? Map.groupBy(items.model ?? [], ({ time }) => time && periodLabel(time))
    : Map.groupBy(items[by] ?? [], ({ label }) => label);
  return [...groups].map(([label, group]) => total(label, group)).sort((a, b) =>
    by === "time"
      ? ((a.label ?? "") < (b.label ?? "") ? -1 : 1)
      : (b.value ?? -1e99) - (a.value ?? -1e99)
  );
}

export function renderBreakdown(
  spending: Spending,
  { metric, scope, by }: Breakdown,
  view: View,
): string[] {
  const show = (by: By, most = Infinity) => {
    const all = slices(spending, by);
    const rest = all.slice(most);
    const others = rest.length > 0
      ? [total(`Others (${rest.length})`, rest)]
      : [];
    return sliceTable([...all.slice(0, most), ...others], { metric, by }, view);
  };
  const body = blocks(
    table([["", "text"], ["", "number"], ["", "text"]], spending.summary, view),
    ...by ? [show(by)] : [show("time"), show("model", TOP_MODELS)],
  );
  return blocks(
    heading(`${metric.title} for ${scope}`, view),
    body.length > 0 ? body : noUsage(view),
  );
}

export function noUsage(view: View): string[] {
  return note("No usage was recorded. Try another period or filter.", view);
}

function sliceTable(
  rows: Slice[],
  { metric, by }: { metric: Metric; by: By },
  view: View,
): string[] {
  const whole = sum(rows.map(({ value }) => value));
  const hasRequests = rows.some(({ requests }) => requests !== null);
  const columns: Column[] = [
    [by[0]!.toUpperCase() + by.slice(1), by === "time" ? "text" : "name"],
    [metric.title, "number"],
    ["Share", "number"],
    [hasRequests ? "Requests" : "", "number"],
    ["", "bar"],
  ];
  const cells = rows.map(({ label, value, requests }) => [
    label ?? "(not given)",
    orNoData(value, metric.format),
    orNoData(share(value, whole), percent),
    hasRequests ? orNoData(requests, grouped) : "",
    value,
  ]);
  return table(columns, cells, view);
}

/** One breakdown's totals or, without `by`, the rows by time and model. */
export function breakdownCsv({ metric, by }: Breakdown): CsvTable<Spending> {
  return {
    header: [...by ? [by] : ["time", "model"], metric.field, "requests"],
    rows: (spending) =>
      by
        ? slices(spending, by).map((
          one,
        ) => [one.label, one.value, one.requests])
        : (spending.items.model ?? []).map((
          { time, label, value, requests },
        ) => [
          time && periodLabel(time),
          label,
          value,
          requests,
        ]),
  };
}
