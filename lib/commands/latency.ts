import type { Command, Given } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { LATENCY_CSV, renderLatency } from "../render/latency.ts";
import { runQuery } from "../session/run_query.ts";
import { queryOptions } from "./flags/query.ts";
import { OWN_USAGE, usageQuery } from "./flags/usage.ts";

export const command: Command<typeof OWN_USAGE> = {
  flags: OWN_USAGE,
  examples: ["", "--day yesterday --bill-type subscription"],
  run,
};

function run(flags: Given<typeof OWN_USAGE>, io: Io): Promise<number> {
  const { query, scope } = usageQuery(flags, io.now());
  return runQuery(queryOptions(flags), io, {
    ask: (client) => client.latency(query),
    render: (data, view) => renderLatency(data, scope, view),
    csv: LATENCY_CSV,
  });
}
