import type { Context } from "../context.ts";
import { LATENCY_CSV, renderLatency } from "../render/latency.ts";
import type { Input } from "./shared/input.ts";
import { runQuery } from "./shared/query.ts";
import { usageQuery } from "./shared/usage_query.ts";

export function run(input: Input, context: Context): Promise<number> {
  const { query, scope } = usageQuery(input, context.now());
  return runQuery(input, context, {
    ask: (client) => client.latency(query),
    render: (data, view) => renderLatency(data, scope, view),
    csv: LATENCY_CSV,
  });
}
