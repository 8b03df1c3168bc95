/** What `cost` and `tokens` have in common. */
import type { Io } from "../cli/output.ts";
import type { UsageQuery } from "../client/zenmux_usage.ts";
import { renderBreakdown, renderBreakdownNotes } from "../render/breakdown.ts";
import { METRICS } from "../render/metric.ts";
import { breakdownOf, rowsOf } from "../spending/breakdown.ts";
import { askSpending, type By } from "../spending/spending.ts";
import { type QueryOptions, runQuery } from "./run_query.ts";

export interface SpendingOptions extends QueryOptions {
  metric: "cost" | "tokens";
  query: UsageQuery;
  /** The period and the filters, in words. */
  scope: string;
  /** The one breakdown to show in full. Without it, an overview. */
  by?: By;
}

export function runSpending(options: SpendingOptions, io: Io): Promise<number> {
  const { metric, query, scope, by } = options;
  return runQuery(options, io, {
    ask: (client) => askSpending(client, query, { metric, by }),
    render: (data, view) =>
      renderBreakdown(breakdownOf(data, by), { metric, scope }, view),
    footer: (_, view) => renderBreakdownNotes(metric, view),
    csv: {
      header: [
        ...by ? [by] : ["time", "model"],
        METRICS[metric].field,
        "requests",
      ],
      rows: (data) => rowsOf(data, by),
    },
  });
}
