import type { Command, Given } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { runQuery } from "../query/run_query.ts";
import { accountsTotal } from "../render/account.ts";
import { renderBalance } from "../render/balance.ts";
import { money } from "../render/numbers.ts";
import { QUERY, queryOptions } from "./flags/query.ts";

export const command: Command<typeof QUERY> = {
  flags: QUERY,
  examples: ["", "--account work --json"],
  run,
};

function run(flags: Given<typeof QUERY>, io: Io): Promise<number> {
  return runQuery(queryOptions(flags), io, {
    ask: (client) => client.balance(),
    render: renderBalance,
    footer: (results, view) =>
      accountsTotal(results, {
        valueOf: (data) => data.total_credits,
        format: money,
      }, view),
  });
}
