/** Brings the replies behind `cost` and `tokens` into one form. */
import {
  type Reply,
  reshape,
  type ZenMuxClient,
} from "../client/zenmux_client.ts";
import type {
  Cost,
  CostRows,
  ProviderUsage,
  Usage,
  UsageQuery,
  UsageRow,
} from "../client/zenmux_usage.ts";
import { sum } from "../sums.ts";

export type Metric = "cost" | "tokens";

/** What one row of a chart stands for. `time` picks a step for the period. */
export const STEPS = ["time", "day", "week", "month"] as const;
export const DIMENSIONS = ["model", "key", "type", "provider"] as const;

export type Step = typeof STEPS[number];
export type Dimension = typeof DIMENSIONS[number];

/** How the rows are added up. With neither field, it is an overview. */
export interface By {
  step?: Step;
  dimension?: Dimension;
}

/** What was spent on one model, key, type or provider, or at one time. */
export interface Total {
  label: string | null;
  value: number | null;
  /** For a cost: the part of `value` that was charged. */
  charged?: number | null;
  requests: number | null;
  /** Its share of the whole. */
  share?: number | null;
}

/** One row of a reply. */
export interface Item extends Total {
  /** `2026-09-14`, or `2026-09-14 13:00` within a day. */
  time: string | null;
}

/** The figures of a whole period. One that does not apply is absent. */
export interface Summary {
  total?: number | null;
  /** For a cost: the part of `total` that was charged, and the rest. */
  charged?: number | null;
  covered?: number | null;
  input?: number | null;
  output?: number | null;
  other?: number | null;
  requests?: number | null;
  perRequest?: number | null;
  tokens?: number | null;
  perMillion?: number | null;
  successRate?: number | null;
}

export interface Spending {
  summary: Summary;
  /** Views of the same usage. They are never added to one another. */
  items: Partial<Record<Dimension, Item[]>>;
  /** The names that the user gave to the ids of the keys. */
  keyNames?: Record<string, string>;
}

export function totalOf(label: string | null, rows: Total[]): Total {
  return {
    label,
    value: sum(rows.map(({ value }) => value)),
    charged: sum(rows.map(({ charged = null }) => charged)),
    requests: sum(rows.map(({ requests }) => requests)),
    share: sum(rows.map(({ share = null }) => share)),
  };
}

/** The server's total, or the sum of the rows if that is larger. */
export function grandTotal({ summary, items }: Spending): number | null {
  const { total = null } = summary;
  const rows = Object.values(items).find((list) => list.length > 0) ?? [];
  const value = sum(rows.map((row) => row.value));
  return total === null || value === null
    ? total ?? value
    : Math.max(total, value);
}

type Field = "billAmount" | "tokens";

/** Makes the one request that answers the question. */
export function askSpending(
  client: ZenMuxClient,
  query: UsageQuery,
  { metric, dimension }: { metric: Metric; dimension?: Dimension },
): Promise<Reply<Spending>> {
  if (dimension !== "provider") {
    return metric === "cost"
      ? reshape(client.cost(query), costSpending)
      : reshape(client.usage(query), tokenSpending);
  }
  return metric === "cost"
    ? reshape(client.providerCost(query), ({ summary, analysis }) => ({
      summary: costSummary(summary),
      items: providerItems("billAmount", analysis),
    }))
    : reshape(client.providerUsage(query), (data) => ({
      summary: { successRate: data.uptime },
      items: providerItems("tokens", data),
    }));
}

function costSpending({ summary, analysis }: Cost<CostRows>): Spending {
  const { costByModel, costByApiKey, costByTokenType } = analysis;
  return {
    summary: costSummary(summary),
    items: itemsOf("billAmount", [costByModel, costByApiKey, costByTokenType]),
  };
}

function costSummary(summary: Cost<unknown>["summary"]): Summary {
  if (!summary) return {};
  return {
    total: summary.totalCost,
    input: summary.inputCost,
    output: summary.outputCost,
    other: summary.otherCost,
    requests: summary.requestCounts,
    perRequest: summary.requestAvgCost,
    tokens: summary.totalTokens,
    perMillion: summary.millionTokenAvgCost,
  };
}

function tokenSpending(data: Usage): Spending {
  const { tokensByModel, tokensByApiKey, tokensByTokenType: byType } = data;
  return {
    summary: {
      total: data.tokensTotal,
      input: data.tokensPrompt,
      output: data.tokensCompletion,
      requests: data.requestCounts,
    },
    items: itemsOf("tokens", [tokensByModel, tokensByApiKey, byType]),
  };
}

function itemsOf(
  field: Field,
  [model, key, type]: [UsageRow[], UsageRow[], UsageRow[]],
): Spending["items"] {
  const item = (row: UsageRow, label: string | null) => ({
    label,
    time: row.bizTime && periodLabel(row.bizTime),
    value: row[field],
    requests: row.requestCounts,
  });
  return {
    model: model.map((row) => item(row, row.modelSlug)),
    key: key.map((row) => item(row, row.apiKeyId)),
    // One request has tokens of several types, so it cannot be counted by type.
    type: type.map((row) => ({ ...item(row, row.tokenType), requests: null })),
  };
}

function providerItems(field: Field, data: ProviderUsage): Spending["items"] {
  return {
    provider: data.endpointUsages.map((endpoint) => ({
      label: endpoint.endpointSlug,
      time: null,
      value: endpoint[field],
      requests: endpoint.requestCounts,
      share: field === "tokens"
        ? endpoint.tokenRatio
        : endpoint.billAmountRatio,
    })),
  };
}

/**
 * A period or bucket of the API, such as `2026091413`, as `2026-09-14 13:00`.
 */
export function periodLabel(period: string): string {
  const parts = period.match(/^(\d{4})(\d\d)(\d\d)?(\d\d)?(\d\d)?$/);
  if (!parts) return period;
  const [, year, month, day, hour, minute = "00"] = parts;
  const date = [year, month, day].filter(Boolean).join("-");
  return hour ? `${date} ${hour}:${minute}` : date;
}
