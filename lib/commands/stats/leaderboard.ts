import type { Command, Flags } from "../../cli/command.ts";
import { METRICS } from "../../render/metric.ts";
import { LEADERBOARD } from "../../render/stats/rankings.ts";
import { runStats } from "../../reports/run_stats.ts";
import { reportOptions, TABLE_REPORT } from "../flags/output.ts";
import { datesOf, LIMIT, METRIC, RANGE } from "../flags/platform.ts";

const FLAGS = {
  ...METRIC,
  ...RANGE,
  ...LIMIT,
  ...TABLE_REPORT,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "Without dates, it covers all time.",
  flags: FLAGS,
  examples: ["", "--metric cost --from 2026-04-01 --limit 5"],
  run(flags, io) {
    const { metric, limit } = flags;
    const asked = { metric, limit, ...datesOf(flags, io.now()) };
    return runStats(reportOptions(flags), io, {
      metric: METRICS[asked.metric],
      asked,
      ask: (client) => client.leaderboard(asked),
      subject: () => "leaderboard",
      ...LEADERBOARD,
    });
  },
};
