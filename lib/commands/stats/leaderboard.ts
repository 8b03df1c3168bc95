import type { Command, Flags, Given } from "../../cli/command.ts";
import type { Io } from "../../cli/output.ts";
import { runReport } from "../../query/run_report.ts";
import { METRICS } from "../../render/metric.ts";
import {
  leaderboardCsv,
  renderLeaderboard,
} from "../../render/stats/leaderboard.ts";
import { datesOf, LIMIT, METRIC, RANGE } from "../flags/platform.ts";
import { queryOptions, TABLE_QUERY } from "../flags/query.ts";

const FLAGS = {
  ...METRIC,
  ...RANGE,
  ...LIMIT,
  ...TABLE_QUERY,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "Without dates, it covers all time.",
  flags: FLAGS,
  examples: ["", "--metric cost --from 2026-04-01 --limit 5"],
  run,
};

function run(flags: Given<typeof FLAGS>, io: Io): Promise<number> {
  const { metric, limit } = flags;
  const asked = { metric, limit, ...datesOf(flags, io.now()) };
  return runReport(queryOptions(flags), io, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) => client.leaderboard(asked),
    subject: () => "leaderboard",
    render: renderLeaderboard,
    csv: leaderboardCsv,
  });
}
