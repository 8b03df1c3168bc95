import type { Command, Given } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { errorJson } from "../failure.ts";
import { composed } from "../query/query.ts";
import { runQuery } from "../query/run_query.ts";
import { renderPlan } from "../render/plan.ts";
import { askPlan, planJson } from "../spending/plan.ts";
import { QUERY, queryOptions } from "./flags/query.ts";

export const command: Command<typeof QUERY> = {
  about: "The cycle's figures are estimates from the reference prices of " +
    "`cost`, and never affect severity or `check`. The week's are exact.",
  flags: QUERY,
  examples: ["", "--account work --json"],
  run,
};

function run(flags: Given<typeof QUERY>, io: Io): Promise<number> {
  return runQuery(queryOptions(flags), io, {
    ask: async (client, turn) => composed(await askPlan(client, turn, io.now)),
    render: renderPlan,
    gap: ({ error }) => error,
    document: (results) => ({
      accounts: results.map(({ name, data, error }) => ({
        name,
        error: error ?? errorJson(data!.error),
        ...planJson(data),
      })),
    }),
  });
}
