import type { Context } from "../context.ts";
import { METRICS } from "../render/metric.ts";
import { costSpending, providerCostSpending } from "../render/spending.ts";
import type { Input } from "./shared/input.ts";
import { reshape } from "./shared/query.ts";
import { runSpending } from "./shared/spending.ts";

export function run(input: Input, context: Context): Promise<number> {
  return runSpending(input, context, {
    metric: METRICS.cost,
    ask: (client, query) => reshape(client.cost(query), costSpending),
    askByProvider: (client, query) =>
      reshape(client.providerCost(query), providerCostSpending),
    notes: ["Subscription cost is a reference price, not a charge."],
  });
}
