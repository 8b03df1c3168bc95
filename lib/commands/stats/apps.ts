import type { Command, Flags } from "../../cli/command.ts";
import { METRICS } from "../../render/metric.ts";
import { APPS } from "../../render/stats/rankings.ts";
import { runStats } from "../../reports/run_stats.ts";
import { reportOptions, TABLE_REPORT } from "../flags/output.ts";
import { endOf, limit, METRIC, TO } from "../flags/platform.ts";

const FLAGS = {
  metric: { ...METRIC.metric, choices: ["tokens", "cost", "requests"] },
  period: {
    choices: ["1d", "7d", "30d", "total"],
    default: "7d",
    help: "Rank over this long",
  },
  ...TO,
  limit: { value: "N", help: "Name the top N, up to 11", parse: limit(11) },
  ...TABLE_REPORT,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  flags: FLAGS,
  examples: ["", "--period 30d --metric cost"],
  run(flags, io) {
    const { metric, period, limit } = flags;
    const asked = { metric, period, limit, ...endOf(flags, io.now()) };
    return runStats(reportOptions(flags), io, {
      metric: METRICS[metric],
      asked,
      ask: (client) => client.apps(asked),
      subject: () =>
        `by app, ${period === "total" ? "all time" : `over ${period}`}`,
      ...APPS,
    });
  },
};
