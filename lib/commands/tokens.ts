import type { Context } from "../context.ts";
import { METRICS } from "../render/metric.ts";
import { providerTokenSpending, tokenSpending } from "../render/spending.ts";
import type { Input } from "./shared/input.ts";
import { reshape } from "./shared/query.ts";
import { runSpending } from "./shared/spending.ts";

export function run(input: Input, context: Context): Promise<number> {
  return runSpending(input, context, {
    metric: METRICS.tokens,
    ask: (client, query) => reshape(client.usage(query), tokenSpending),
    askByProvider: (client, query) =>
      reshape(client.providerUsage(query), providerTokenSpending),
  });
}
