/** The tables of `--by month,key` and the like, with a column for each time. */
import type { Breakdown, Slice } from "../spending/breakdown.ts";
import type { Total } from "../spending/spending.ts";
import { peak, sum } from "../sums.ts";
import { blocks, widthOf } from "./text/layout.ts";
import { type Metric, orNoData } from "./text/numbers.ts";
import { type Column, GAP, table } from "./text/table.ts";
import { pageWidth, type View } from "./text/view.ts";

/** A name may be cut to this width, to leave room for more columns. */
const NAME_WIDTH = 28;

export const NO_LABEL = "(not given)";

export const TITLES = {
  time: "Time",
  day: "Day",
  week: "Week from",
  month: "Month",
  model: "Model",
  key: "Key",
  type: "Type",
  provider: "Provider",
};

export interface FigureOptions {
  metric: Metric;
  /** Whether the question covers any kind of billing that costs money. */
  countsCharges: boolean;
}

/** Whether a table needs a column for the charges. */
export function showsCharges(
  rows: Slice[],
  { countsCharges }: FigureOptions,
): boolean {
  return countsCharges &&
    rows.some(({ value, charged }) => (charged ?? null) !== value);
}

/** Times that do not fit beside the others continue in a further table. */
export function renderComparison(
  { by, times, labels }: NonNullable<Breakdown["comparison"]>,
  options: FigureOptions,
  view: View,
): string[] {
  const fields: ("value" | "charged")[] = showsCharges(times, options)
    ? ["value", "charged"]
    : ["value"];
  const columnsOf = ({ label }: Slice) =>
    fields.map((field): Column => [
      field === "value" ? label ?? NO_LABEL : "Charged",
      "number",
    ]);
  const cellsOf = (total?: Slice) =>
    fields.map((field) =>
      !total || total.isEmpty
        ? "-"
        : orNoData(total[field], options.metric.format)
    );

  function tableOf(shown: Slice[]): string[] {
    const parts = shown.map(({ parts = [] }) =>
      new Map<Total["label"], Total>(parts.map((part) => [part.label, part]))
    );
    const rows = labels
      .filter((label) => parts.some((own) => own.has(label)))
      .map((label) => [
        label ?? NO_LABEL,
        ...parts.flatMap((own) => cellsOf(own.get(label))),
      ]);
    return table(
      [[TITLES[by], "name"], ...shown.flatMap(columnsOf)],
      [...rows, ["Total", ...shown.flatMap(cellsOf)]],
      view,
    );
  }

  // No figure in a column is wider than its total.
  const timeWidth = peak(times.map((time) =>
    sum(
      columnsOf(time).map(([title], index) =>
        GAP.length + Math.max(title.length, cellsOf(time)[index]!.length)
      ),
    )
  ));
  const names = [
    TITLES[by],
    "Total",
    ...labels.map((label) => label ?? NO_LABEL),
  ];
  const nameWidth = GAP.length + Math.min(peak(names.map(widthOf)), NAME_WIDTH);
  const room = pageWidth(view) - nameWidth;
  const perTable = Math.max(1, Math.floor(room / timeWidth));
  const tables = [];
  for (let start = 0; start < times.length; start += perTable) {
    tables.push(tableOf(times.slice(start, start + perTable)));
  }
  return blocks(...tables);
}
