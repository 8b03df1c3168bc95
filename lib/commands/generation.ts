import type { Context } from "../context.ts";
import { renderGeneration } from "../render/generation.ts";
import type { Input } from "./shared/input.ts";
import { runQuery } from "./shared/query.ts";

export function run(input: Input, context: Context): Promise<number> {
  return runQuery(input, context, {
    scope: "any",
    ask: (client) => client.generation(input.operand),
    render: renderGeneration,
  });
}
