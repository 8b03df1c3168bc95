import type { Command, Flags } from "../../cli/command.ts";
import {
  PERFORMANCE,
  PERFORMANCE_METRICS,
} from "../../render/stats/performance.ts";
import { runStats } from "../../reports/run_stats.ts";
import { reportOptions, TABLE_REPORT } from "../flags/output.ts";
import { datesOf, RANGE, requiredRange } from "../flags/platform.ts";

const FLAGS = {
  metric: {
    choices: ["throughput", "ttft", "cache_hit"],
    default: "throughput",
    help: "Rank by this",
  },
  ...RANGE,
  ...TABLE_REPORT,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "It covers up to 30 days; by default, the last 7 full ones.",
  flags: FLAGS,
  examples: ["", "--metric cache_hit"],
  run(flags, io) {
    const now = io.now();
    const asked = requiredRange(datesOf(flags, now), now);
    const { metric } = flags;
    return runStats(reportOptions(flags), io, {
      metric: PERFORMANCE_METRICS[metric],
      asked,
      ask: (client) => client.performance({ metric, ...asked }),
      subject: () => "by model",
      ...PERFORMANCE,
    });
  },
};
