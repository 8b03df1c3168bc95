/** What `cost` and `tokens` have in common. */
import type { UsageQuery } from "../client/zenmux_usage.ts";
import { accountsTotal } from "../render/account.ts";
import { renderBreakdown, renderBreakdownNotes } from "../render/breakdown.ts";
import { blocks } from "../render/text/layout.ts";
import { METRICS } from "../render/text/numbers.ts";
import type { Io } from "../runtime/io.ts";
import {
  breakdownOf,
  grandTotal,
  rangeJson,
  rowsOf,
} from "../spending/breakdown.ts";
import { askRange } from "../spending/range.ts";
import { askSpending, type By, type Spending } from "../spending/spending.ts";
import { dayOf, type DayRange, isoTime } from "../time.ts";
import { combinedReply } from "./report.ts";
import { type ReportOptions, runReport } from "./run_report.ts";

export interface SpendingOptions extends ReportOptions {
  filters: Omit<UsageQuery, "period">;
  /** A period that the API knows. Without one, `days` is a range of our own. */
  period?: string;
  /** The days that are asked about, unless it is a single day or an hour. */
  days?: DayRange & { startsAt?: number };
  /** The time and the filters, in words. */
  scope: string;
  /** The one breakdown to show in full. Without it, an overview. */
  by?: By;
}

export function runSpending(
  metric: "cost" | "tokens",
  options: SpendingOptions,
  io: Io,
): Promise<number> {
  const { filters, period, days, scope, by } = options;
  const { field, format } = METRICS[metric];
  // Tokens by provider come without a summary, and may not list every provider.
  const hasTotal = metric === "cost" || by !== "provider";
  const total = { valueOf: (data: Spending) => grandTotal(data, by), format };
  const columns = by ? [by === "day" ? "time" : by] : ["time", "model"];
  return runReport<Spending>(options, io, {
    async ask(client, throttle) {
      if (period) {
        return askSpending(client, { ...filters, period }, { metric, by });
      }
      const query = { ...filters, ...days!, metric };
      return combinedReply(await askRange(client, query, throttle));
    },
    render(data, view, { now }) {
      const breakdown = breakdownOf(data, { by, days, today: dayOf(now) });
      return renderBreakdown(breakdown, { metric, scope }, view);
    },
    footer: (results, view) =>
      blocks(
        renderBreakdownNotes(metric, view),
        hasTotal ? accountsTotal(results, total, view) : [],
      ),
    document: period ? undefined : (results) => ({
      from: days!.from,
      to: days!.to,
      starts_at: isoTime(days!.startsAt ?? Date.parse(days!.from)),
      accounts: results.map(({ name, error, data, sameKeyAs = null }) => ({
        name,
        error,
        same_key_as: sameKeyAs,
        ...rangeJson(data, field),
      })),
    }),
    csv: {
      header: [...columns, field, "requests"],
      rows: (data) => rowsOf(data, by),
    },
  });
}
