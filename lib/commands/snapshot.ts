import type { Command, Given } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { runQuery } from "../query/run_query.ts";
import { presentStatus } from "../quota/account_status.ts";
import { readZenMux } from "../quota/zenmux.ts";
import { renderSnapshot } from "../render/snapshot.ts";
import { QUERY, queryOptions } from "./flags/query.ts";

export const command: Command<typeof QUERY> = {
  about: "Accounts come from ~/.config/zenmux-usage/config.yaml or, without " +
    "that file, from the key in ZENMUX_MANAGEMENT_API_KEY.",
  flags: QUERY,
  examples: ["", "--account work --json", "--parallel --timeout 2s"],
  run,
};

function run(flags: Given<typeof QUERY>, io: Io): Promise<number> {
  return runQuery(queryOptions(flags), io, {
    ask: (client) => client.subscription(),
    render(data, view, { account, warnAt, now }) {
      const reading = readZenMux(data, now, account.extraUsage);
      const status = presentStatus(account, reading, warnAt);
      return renderSnapshot(data, status, view);
    },
  });
}
