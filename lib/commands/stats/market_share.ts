import type { Context } from "../../context.ts";
import { METRICS } from "../../render/metric.ts";
import {
  marketShareCsv,
  renderMarketShare,
} from "../../render/stats/market_share.ts";
import type { Input } from "../shared/input.ts";
import { seriesQuestion } from "./question.ts";
import { runReport } from "./run_report.ts";

export function run(input: Input, context: Context): Promise<number> {
  const asked = seriesQuestion(input, context.now());
  return runReport(input, context, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) => client.marketShare(asked),
    subject: () => `market share by ${asked.bucket}`,
    render: renderMarketShare,
    csv: marketShareCsv,
  });
}
