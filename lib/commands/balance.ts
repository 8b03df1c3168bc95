import type { Context } from "../context.ts";
import { renderBalance, renderBalanceTotal } from "../render/balance.ts";
import type { Input } from "./shared/input.ts";
import { runQuery } from "./shared/query.ts";

export function run(input: Input, context: Context): Promise<number> {
  return runQuery(input, context, {
    ask: (client) => client.balance(),
    render: renderBalance,
    footer: renderBalanceTotal,
  });
}
