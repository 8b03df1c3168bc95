import type { Context } from "../context.ts";
import { renderRate } from "../render/rate.ts";
import type { Input } from "./shared/input.ts";
import { runQuery } from "./shared/query.ts";

export function run(input: Input, context: Context): Promise<number> {
  return runQuery(input, context, {
    ask: (client) => client.flowRate(),
    render: renderRate,
  });
}
