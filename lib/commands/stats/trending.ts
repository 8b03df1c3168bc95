import type { Command, Flags } from "../../cli/command.ts";
import { METRICS } from "../../render/metric.ts";
import { TRENDING_MODELS } from "../../render/stats/rankings.ts";
import { runStats } from "../../reports/run_stats.ts";
import { reportOptions, TABLE_REPORT } from "../flags/output.ts";
import { endOf, LIMIT, TRENDING } from "../flags/platform.ts";

const FLAGS = {
  ...TRENDING,
  ...LIMIT,
  ...TABLE_REPORT,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  flags: FLAGS,
  examples: ["", "--bucket week --limit 5"],
  run(flags, io) {
    const { metric, limit, bucket } = flags;
    const asked = { metric, limit, bucket, ...endOf(flags, io.now()) };
    return runStats(reportOptions(flags), io, {
      metric: METRICS[asked.metric],
      asked,
      ask: (client) => client.trending(asked),
      subject: () => `trending ${bucket} on ${bucket}`,
      ...TRENDING_MODELS,
    });
  },
};
