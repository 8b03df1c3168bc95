import type { Command } from "../../cli/command.ts";
import { METRICS } from "../../render/metric.ts";
import { MARKET_SHARE } from "../../render/stats/market_share.ts";
import { runStats } from "../../reports/run_stats.ts";
import { reportOptions } from "../flags/output.ts";
import { SERIES, seriesQuestion } from "../flags/platform.ts";

export const command: Command<typeof SERIES> = {
  flags: SERIES,
  examples: ["", "--bucket week --csv"],
  run(flags, io) {
    const asked = seriesQuestion(flags, io.now());
    return runStats(reportOptions(flags), io, {
      metric: METRICS[asked.metric],
      asked,
      ask: (client) => client.marketShare(asked),
      subject: () => `market share by ${asked.bucket}`,
      ...MARKET_SHARE,
    });
  },
};
