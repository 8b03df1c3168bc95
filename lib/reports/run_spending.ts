/** What `cost` and `tokens` have in common. */
import type { Reply, ZenMuxClient } from "../client/zenmux_client.ts";
import type { UsageQuery } from "../client/zenmux_usage.ts";
import { accountsTotal } from "../render/account.ts";
import {
  costTotal,
  renderBreakdown,
  renderBreakdownNotes,
} from "../render/breakdown.ts";
import { blocks } from "../render/text/layout.ts";
import { METRICS, orNoData } from "../render/text/numbers.ts";
import type { Io } from "../runtime/io.ts";
import { breakdownOf, roundSummary } from "../spending/breakdown.ts";
import { askWithCharges, chargedTypesOf } from "../spending/charges.ts";
import { withKeyNames } from "../spending/key_names.ts";
import { askRange } from "../spending/range.ts";
import { fieldsOf, objectsOf, rowsOf } from "../spending/records.ts";
import {
  askSpending,
  type By,
  grandTotal,
  type Metric,
  type Spending,
} from "../spending/spending.ts";
import type { Throttle } from "../spending/throttle.ts";
import { sum } from "../sums.ts";
import { dayOf, type DayRange, isoTime } from "../time.ts";
import { combinedReply, type Result } from "./report.ts";
import { type ReportOptions, runReport } from "./run_report.ts";

export interface SpendingOptions extends ReportOptions {
  /** Its `keyIds` may be names. */
  filters: Omit<UsageQuery, "period">;
  /** A period that the API knows. Without one, `days` is a range of our own. */
  period?: string;
  /** The days that are asked about, unless it is a single day or an hour. */
  days?: DayRange & { startsAt?: number };
  /** The time and the filters, in words. */
  scope: string;
  by: By;
}

type Question = SpendingOptions & { metric: Metric };

/** The lists that the JSON of a range always has. */
const RANGE_LISTS: By[] = [
  { step: "day" },
  { step: "week" },
  { step: "month" },
  { dimension: "model" },
  { dimension: "key" },
  { dimension: "type" },
];

export function runSpending(
  metric: Metric,
  options: SpendingOptions,
  io: Io,
): Promise<number> {
  const { filters, period, days, scope, by } = options;
  const question = { ...options, metric };
  const isOverview = !by.step && !by.dimension;
  const csvBy: By = isOverview ? { step: "time", dimension: "model" } : by;
  const figures = {
    metric: METRICS[metric],
    countsCharges: metric === "cost" &&
      chargedTypesOf(filters.billTypes).length > 0,
  };
  const summariesOf = (all: Spending[]) =>
    all.map(({ summary }) => roundSummary(summary));
  const totalText = (all: Spending[]) =>
    metric === "cost"
      ? costTotal(summariesOf(all), figures)
      : orNoData(sum(all.map(grandTotal)), METRICS.tokens.format);

  return runReport<Spending>(options, io, {
    keys: filters.keyIds,
    async ask(client, throttle, { keyNames }, keyIds) {
      const asked = { ...question, filters: { ...filters, keyIds } };
      const reply = await askQuestion(client, asked, throttle);
      return { ...reply, data: { ...reply.data, keyNames } };
    },
    render(data, view, { now }) {
      const today = dayOf(now);
      const breakdown = breakdownOf(withKeyNames(data), { by, days, today });
      return renderBreakdown(breakdown, { ...figures, scope }, view);
    },
    footer(results, view) {
      const all = results.flatMap(({ data }) => data ?? []);
      // Tokens by provider come without a summary, and may not list every
      // provider.
      const hasTotal = metric === "cost" || by.dimension !== "provider";
      return blocks(
        renderBreakdownNotes(summariesOf(all), view),
        hasTotal ? accountsTotal(results, totalText, view) : [],
      );
    },
    document: period
      ? undefined
      : (results) => rangeDocument(results, question),
    extraFields: metric === "tokens" && !needsOwnList(by)
      ? undefined
      : (data) => ownFields(data, question),
    csv: {
      // The column of `--by day` alone is named `time`.
      header: fieldsOf(csvBy, metric).map((field) =>
        field === "day" && !by.dimension ? "time" : field
      ),
      rows: (data) => rowsOf(data, { by: csvBy, metric, from: days?.from }),
    },
  });
}

async function askQuestion(
  client: ZenMuxClient,
  { metric, filters, period, days, by: { dimension } }: Question,
  throttle: Throttle,
): Promise<Reply<Spending>> {
  const withCharges = metric === "cost";
  if (!period) {
    const range = { ...filters, ...days!, metric, withCharges };
    return combinedReply(await askRange(client, range, throttle));
  }
  const ask = (billTypes: UsageQuery["billTypes"]) =>
    askSpending(client, { ...filters, billTypes, period }, {
      metric,
      dimension,
    });
  return withCharges
    ? askWithCharges(ask, filters.billTypes)
    : ask(filters.billTypes);
}

/** Whether JSON gets a list for it. A reply has no names and no pairs. */
function needsOwnList({ step, dimension }: By): boolean {
  return dimension === "key" || Boolean(step && dimension);
}

/** The charges, and lists with names such as `by_day` and `by_month_key`. */
function ownFields(
  data: Spending | null,
  { metric, by, period, days }: Question,
): object {
  const asked = needsOwnList(by) ? [by] : [];
  const lists = [...period ? [] : RANGE_LISTS, ...asked].map((by) => [
    ["by", by.step, by.dimension].filter(Boolean).join("_"),
    data && objectsOf(data, { by, metric, from: days?.from }),
  ]);
  return {
    ...metric === "cost" && {
      charged_usd: data?.summary.charged ?? null,
      covered_usd: data?.summary.covered ?? null,
    },
    ...Object.fromEntries(lists),
  };
}

function rangeDocument(
  results: Result<Spending>[],
  question: Question,
): unknown {
  const { metric, days } = question;
  const { from, to, startsAt = Date.parse(from) } = days!;
  const accounts = results.map(({ name, error, data, sameKeyAs = null }) => ({
    name,
    error,
    same_key_as: sameKeyAs,
    ...metric === "cost" && { charged_error: error },
    [METRICS[metric].field]: data?.summary.total ?? null,
    requests: data?.summary.requests ?? null,
    ...ownFields(data, question),
  }));
  return { from, to, starts_at: isoTime(startsAt), accounts };
}
