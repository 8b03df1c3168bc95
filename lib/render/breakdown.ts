/** The charts and rankings of `cost` and `tokens`. */
import type { Breakdown, Slice } from "../spending/breakdown.ts";
import type { Summary } from "../spending/spending.ts";
import { blocks, dotted, heading, note } from "./text/layout.ts";
import {
  compact,
  grouped,
  type Metric,
  METRICS,
  orNoData,
  percent,
} from "./text/numbers.ts";
import { type Column, table } from "./text/table.ts";
import type { View } from "./text/view.ts";

export function renderBreakdown(
  { summary, parts }: Breakdown,
  about: { metric: keyof typeof METRICS; scope: string },
  view: View,
): string[] {
  const metric = METRICS[about.metric];
  const columns: Column[] = [["", "text"], ["", "number"], ["", "remark"]];
  const body = blocks(
    table(columns, summaryRows(summary, metric), view),
    ...parts.map(({ by, slices }) => sliceTable(slices, { metric, by }, view)),
  );
  return blocks(
    heading(`${metric.title} for ${about.scope}`, view),
    body.length > 0 ? body : noUsage(view),
  );
}

/** What the reader must know of the figures. */
export function renderBreakdownNotes(metric: string, view: View): string[] {
  const price = "Subscription cost is a reference price, not a charge.";
  return [
    ...note("Hours are in UTC. ZenMux decides where a day ends.", view),
    ...metric === "cost" ? note(price, view) : [],
  ];
}

/** Rows of a name, a figure and a remark. */
function summaryRows(summary: Summary, { format }: Metric): string[][] {
  const { total, requests, tokens, successRate } = summary;
  if (typeof successRate === "number") {
    return [["Success rate", percent(successRate, 2)]];
  }
  if (typeof total !== "number") return [];
  const remark = (figure: keyof Summary, after: string) =>
    typeof summary[figure] === "number"
      ? `${format(summary[figure])} ${after}`
      : "";
  const sides = (["input", "output", "other"] as const).map((side) =>
    remark(side, side)
  );
  return [
    ["Total", format(total), dotted(...sides)],
    ...requests === undefined ? [] : [[
      "Requests",
      orNoData(requests, grouped),
      remark("perRequest", "each"),
    ]],
    ...tokens === undefined ? [] : [[
      "Tokens",
      orNoData(tokens, compact),
      remark("perMillion", "per million"),
    ]],
  ];
}

export function noUsage(view: View): string[] {
  return note("No usage was recorded. Try another period or filter.", view);
}

function sliceTable(
  rows: Slice[],
  { metric, by }: { metric: Metric; by: Breakdown["parts"][number]["by"] },
  view: View,
): string[] {
  const hasRequests = rows.some(({ requests }) => requests !== null);
  const columns: Column[] = [
    [
      by === "week" ? "Week from" : by[0]!.toUpperCase() + by.slice(1),
      ["time", "day", "week", "month"].includes(by) ? "text" : "name",
    ],
    [metric.title, "number"],
    ["Share", "number"],
    [hasRequests ? "Requests" : "", "number"],
    ["", "bar"],
  ];
  const cells = rows.map(({ label, value, share, requests, isEmpty }) =>
    isEmpty ? [label, "-"] : [
      label ?? "(not given)",
      orNoData(value, metric.format),
      orNoData(share, percent),
      hasRequests ? orNoData(requests, grouped) : "",
      value,
    ]
  );
  return table(columns, cells, view);
}
