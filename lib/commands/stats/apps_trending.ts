import type { Command, Flags } from "../../cli/command.ts";
import { METRICS } from "../../render/metric.ts";
import { APPS } from "../../render/stats/rankings.ts";
import { runStats } from "../../reports/run_stats.ts";
import { reportOptions, TABLE_REPORT } from "../flags/output.ts";
import { endOf, limit, TRENDING } from "../flags/platform.ts";

const FLAGS = {
  ...TRENDING,
  limit: { value: "N", help: "Name the top N, up to 10", parse: limit(10) },
  ...TABLE_REPORT,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  flags: FLAGS,
  examples: ["", "--bucket week --limit 5"],
  run(flags, io) {
    const { metric, bucket, limit } = flags;
    const asked = { metric, bucket, limit, ...endOf(flags, io.now()) };
    return runStats(reportOptions(flags), io, {
      metric: METRICS[metric],
      asked,
      ask: (client) => client.appsTrending(asked),
      subject: () => `by app, trending ${bucket} on ${bucket}`,
      ...APPS,
    });
  },
};
