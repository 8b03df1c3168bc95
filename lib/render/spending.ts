/** Brings the replies behind `cost` and `tokens` into one form. */
import type {
  Cost,
  CostRows,
  ProviderUsage,
  Usage,
  UsageRow,
} from "../client/zenmux_usage.ts";
import { dotted } from "./layout.ts";
import { compact, grouped, money, orNoData, percent } from "./numbers.ts";

export type Dimension = "model" | "key" | "type" | "provider";

/** So much was spent on this, at this time. */
export interface Item {
  label: string | null;
  time: string | null;
  value: number | null;
  requests: number | null;
}

export interface Spending {
  /** Rows of a name, a figure and a remark. */
  summary: string[][];
  /** Views of the same usage. They are never added to one another. */
  items: Partial<Record<Dimension, Item[]>>;
}

type Field = "billAmount" | "tokens";
type Format = (value: number) => string;

/** The value and a word after it, or nothing where there is no value. */
function remark(value: number | null, format: Format, after: string): string {
  return value === null ? "" : `${format(value)} ${after}`;
}

function itemsOf(
  field: Field,
  [model, key, type]: [UsageRow[], UsageRow[], UsageRow[]],
): Spending["items"] {
  const item = (row: UsageRow, label: string | null) => ({
    label,
    time: row.bizTime,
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
    })),
  };
}

function costSummary(summary: Cost<unknown>["summary"]): string[][] {
  if (!summary || summary.totalCost === null) return [];
  return [
    [
      "Total",
      money(summary.totalCost),
      dotted(
        remark(summary.inputCost, money, "input"),
        remark(summary.outputCost, money, "output"),
        remark(summary.otherCost, money, "other"),
      ),
    ],
    [
      "Requests",
      orNoData(summary.requestCounts, grouped),
      remark(summary.requestAvgCost, money, "each"),
    ],
    [
      "Tokens",
      orNoData(summary.totalTokens, compact),
      remark(summary.millionTokenAvgCost, money, "per million"),
    ],
  ];
}

export function costSpending({ summary, analysis }: Cost<CostRows>): Spending {
  const { costByModel, costByApiKey, costByTokenType } = analysis;
  return {
    summary: costSummary(summary),
    items: itemsOf("billAmount", [costByModel, costByApiKey, costByTokenType]),
  };
}

export function providerCostSpending(data: Cost<ProviderUsage>): Spending {
  return {
    summary: costSummary(data.summary),
    items: providerItems("billAmount", data.analysis),
  };
}

export function tokenSpending(data: Usage): Spending {
  const { tokensByModel, tokensByApiKey, tokensByTokenType } = data;
  const split = dotted(
    remark(data.tokensPrompt, compact, "input"),
    remark(data.tokensCompletion, compact, "output"),
  );
  return {
    summary: data.tokensTotal === null ? [] : [
      ["Total", compact(data.tokensTotal), split],
      ["Requests", orNoData(data.requestCounts, grouped)],
    ],
    items: itemsOf("tokens", [
      tokensByModel,
      tokensByApiKey,
      tokensByTokenType,
    ]),
  };
}

export function providerTokenSpending(data: ProviderUsage): Spending {
  const { uptime } = data;
  return {
    summary: uptime === null ? [] : [["Success rate", percent(uptime, 2)]],
    items: providerItems("tokens", data),
  };
}
