import type { Command, Given } from "../../cli/command.ts";
import type { Io } from "../../cli/output.ts";
import { runReport } from "../../query/run_report.ts";
import { METRICS } from "../../render/metric.ts";
import {
  renderTimeseries,
  timeseriesCsv,
} from "../../render/stats/timeseries.ts";
import { SERIES, seriesQuestion } from "../flags/platform.ts";
import { queryOptions } from "../flags/query.ts";

export const command: Command<typeof SERIES> = {
  flags: SERIES,
  examples: [
    "",
    "--bucket week --from 2026-03-01 --to 2026-04-30",
  ],
  run,
};

function run(flags: Given<typeof SERIES>, io: Io): Promise<number> {
  const asked = seriesQuestion(flags, io.now());
  return runReport(queryOptions(flags), io, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) => client.timeseries(asked),
    subject: () => `by ${asked.bucket}`,
    render: renderTimeseries,
    csv: timeseriesCsv,
  });
}
