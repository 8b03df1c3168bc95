import type { Command } from "../../cli/command.ts";
import { METRICS } from "../../render/metric.ts";
import {
  marketShareCsv,
  renderMarketShare,
} from "../../render/stats/market_share.ts";
import { runStats } from "../../reports/run_stats.ts";
import { SERIES, seriesQuestion } from "../flags/platform.ts";
import { reportOptions } from "../flags/report.ts";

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
      render: renderMarketShare,
      csv: marketShareCsv,
    });
  },
};
