/** The charts and rankings of `cost` and `tokens`. */
import type { Breakdown } from "../spending/breakdown.ts";
import type { Summary } from "../spending/spending.ts";
import { sum } from "../sums.ts";
import {
  type FigureOptions,
  NO_LABEL,
  renderComparison,
  showsCharges,
  TITLES,
} from "./comparison.ts";
import { blocks, dotted, heading, note } from "./text/layout.ts";
import { compact, grouped, money, orNoData, percent } from "./text/numbers.ts";
import { type Column, table } from "./text/table.ts";
import type { View } from "./text/view.ts";

export function renderBreakdown(
  { summary, lists, comparison }: Breakdown,
  options: FigureOptions & { scope: string },
  view: View,
): string[] {
  const columns: Column[] = [["", "text"], ["", "number"], ["", "remark"]];
  const title = heading(`${options.metric.title} for ${options.scope}`, view);
  const body = blocks(
    table(columns, summaryRows(summary, options), view),
    ...lists.map((list) => listTable(list, options, view)),
    comparison ? renderComparison(comparison, options, view) : [],
  );
  return blocks(title, body.length > 0 ? body : noUsage(view));
}

/** What the reader must know of the accounts' figures. */
export function renderBreakdownNotes(
  summaries: Summary[],
  view: View,
): string[] {
  const aboutPlan =
    "Cost includes what a plan covered. The plan's own fee is not in this report.";
  return [
    ...note("Hours are in UTC. ZenMux decides where a day ends.", view),
    ...summaries.some(({ covered }) => covered) ? note(aboutPlan, view) : [],
  ];
}

/** The cost of several accounts. Charges are never added to other amounts. */
export function costTotal(
  summaries: Summary[],
  { countsCharges }: FigureOptions,
): string {
  const charged = sum(summaries.map(({ charged = null }) => charged));
  const covered = sum(summaries.map(({ covered = null }) => covered));
  return dotted(
    countsCharges && `${orNoData(charged, money)} charged`,
    (!countsCharges || Boolean(covered)) &&
      `${orNoData(covered, money)} covered by a plan`,
  );
}

/**
 * Rows of a name, a figure and a remark. There is no row for a plan that
 * covered nothing: the account may have no plan, or ZenMux may not report it.
 */
function summaryRows(
  summary: Summary,
  { metric: { format }, countsCharges }: FigureOptions,
): string[][] {
  const { total, charged, covered, requests, tokens, successRate } = summary;
  if (typeof successRate === "number") {
    return [["Success rate", percent(successRate, 2)]];
  }
  if (typeof total !== "number" || total === 0 && !requests) return [];
  const remark = (figure: keyof Summary, after: string) =>
    typeof summary[figure] === "number"
      ? `${format(summary[figure])} ${after}`
      : "";
  const sides = (["input", "output", "other"] as const).map((side) =>
    remark(side, side)
  );
  return [
    ...countsCharges
      ? [[
        "Charged",
        orNoData(charged, money),
        charged ? "pay as you go and Extra Usage" : "",
      ]]
      : [],
    ...covered
      ? [["Plan covered", money(covered), "a reference price, not a charge"]]
      : [],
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

function listTable(
  { by, slices }: Breakdown["lists"][number],
  options: FigureOptions,
  view: View,
): string[] {
  const { title, format } = options.metric;
  const hasCharges = showsCharges(slices, options);
  const hasRequests = slices.some(({ requests }) => requests !== null);
  const columns: Column[] = [
    [
      TITLES[by],
      ["time", "day", "week", "month"].includes(by) ? "text" : "name",
    ],
    [title, "number"],
    [hasCharges ? "Charged" : "", "number"],
    ["Share", "number"],
    [hasRequests ? "Requests" : "", "number"],
    ["", "bar"],
  ];
  const cells = slices.map((row) =>
    row.isEmpty ? [row.label, "-"] : [
      row.label ?? NO_LABEL,
      orNoData(row.value, format),
      hasCharges ? orNoData(row.charged, format) : "",
      orNoData(row.share, percent),
      hasRequests ? orNoData(row.requests, grouped) : "",
      row.value,
    ]
  );
  return table(columns, cells, view);
}
