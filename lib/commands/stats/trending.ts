import type { Command, Flags, Given } from "../../cli/command.ts";
import type { Io } from "../../cli/output.ts";
import { METRICS } from "../../render/metric.ts";
import { renderTrending, trendingCsv } from "../../render/stats/trending.ts";
import { runReport } from "../../session/run_report.ts";
import { addDays, dayOf } from "../../time.ts";
import { datesOf, LIMIT, METRIC, refuseAfter, TO } from "../flags/platform.ts";
import { queryOptions, TABLE_QUERY } from "../flags/query.ts";

const FLAGS = {
  ...METRIC,
  bucket: {
    choices: ["day", "week"],
    default: "day",
    help: "Compare with the one before",
  },
  ...TO,
  ...LIMIT,
  ...TABLE_QUERY,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  flags: FLAGS,
  examples: ["", "--bucket week --limit 5"],
  run,
};

function run(flags: Given<typeof FLAGS>, io: Io): Promise<number> {
  const now = io.now();
  const { metric, limit, bucket } = flags;
  const asked = { metric, limit, bucket, ...datesOf(flags, now) };
  refuseAfter("to", asked.to, addDays(dayOf(now), -1));
  return runReport(queryOptions(flags), io, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) => client.trending(asked),
    subject: () => `trending ${bucket} on ${bucket}`,
    render: renderTrending,
    csv: trendingCsv,
  });
}
