import type { Command, Given } from "../../cli/command.ts";
import type { Io } from "../../cli/output.ts";
import { runReport } from "../../query/run_report.ts";
import { METRICS } from "../../render/metric.ts";
import {
  marketShareCsv,
  renderMarketShare,
} from "../../render/stats/market_share.ts";
import { SERIES, seriesQuestion } from "../flags/platform.ts";
import { queryOptions } from "../flags/query.ts";

export const command: Command<typeof SERIES> = {
  flags: SERIES,
  examples: ["", "--bucket week --csv"],
  run,
};

function run(flags: Given<typeof SERIES>, io: Io): Promise<number> {
  const asked = seriesQuestion(flags, io.now());
  return runReport(queryOptions(flags), io, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) => client.marketShare(asked),
    subject: () => `market share by ${asked.bucket}`,
    render: renderMarketShare,
    csv: marketShareCsv,
  });
}
