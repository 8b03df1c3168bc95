import type { Command } from "../../cli/command.ts";
import { METRICS } from "../../render/metric.ts";
import { TIMESERIES } from "../../render/stats/timeseries.ts";
import { runStats } from "../../reports/run_stats.ts";
import { reportOptions } from "../flags/output.ts";
import { SERIES, seriesQuestion } from "../flags/platform.ts";

export const command: Command<typeof SERIES> = {
  flags: SERIES,
  examples: [
    "",
    "--bucket week --from 2026-03-01 --to 2026-04-30",
  ],
  run(flags, io) {
    const asked = seriesQuestion(flags, io.now());
    return runStats(reportOptions(flags), io, {
      metric: METRICS[asked.metric],
      asked,
      ask: (client) => client.timeseries(asked),
      subject: () => `by ${asked.bucket}`,
      ...TIMESERIES,
    });
  },
};
