/** What `cost` and `tokens` have in common. */
import type { Reply, ZenMuxClient } from "../../client/zenmux_client.ts";
import type { UsageQuery } from "../../client/zenmux_usage.ts";
import type { Context } from "../../context.ts";
import { UsageError } from "../../errors.ts";
import {
  breakdownCsv,
  type By,
  renderBreakdown,
} from "../../render/breakdown.ts";
import { note } from "../../render/layout.ts";
import type { Metric } from "../../render/metric.ts";
import type { Spending } from "../../render/spending.ts";
import type { Input } from "./input.ts";
import { runQuery } from "./query.ts";
import { usageQuery } from "./usage_query.ts";

type Ask = (
  client: ZenMuxClient,
  query: UsageQuery,
) => Promise<Reply<Spending>>;

interface SpendingCommand {
  metric: Metric;
  ask: Ask;
  askByProvider: Ask;
  /** What the reader must know of the figures. */
  notes?: string[];
}

export function runSpending(
  input: Input,
  context: Context,
  { metric, ask, askByProvider, notes = [] }: SpendingCommand,
): Promise<number> {
  const { query, scope } = usageQuery(input, context.now());
  const by = input.get("by") as By | undefined;
  if (by === "provider" && query.models?.length !== 1) {
    throw new UsageError("--by provider needs exactly one --model. Name one");
  }
  const breakdown = { metric, scope, by };
  const buckets = "Buckets are the server's own; hours are in UTC.";
  return runQuery(input, context, {
    ask: (client) => (by === "provider" ? askByProvider : ask)(client, query),
    render: (data, view) => renderBreakdown(data, breakdown, view),
    footer: (_, view) => [buckets, ...notes].flatMap((one) => note(one, view)),
    csv: breakdownCsv(breakdown),
  });
}
