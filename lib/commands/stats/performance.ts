import type { Context } from "../../context.ts";
import {
  PERFORMANCE_METRICS,
  performanceCsv,
  renderPerformance,
} from "../../render/stats/performance.ts";
import type { Input } from "../shared/input.ts";
import { question, requiredRange } from "./question.ts";
import { runReport } from "./run_report.ts";

export function run(input: Input, context: Context): Promise<number> {
  const now = context.now();
  const asked = requiredRange(question(input, now), now);
  const metric = input.get("metric") as keyof typeof PERFORMANCE_METRICS;
  return runReport(input, context, {
    metric: PERFORMANCE_METRICS[metric],
    asked,
    ask: (client) => client.performance({ metric, ...asked }),
    subject: () => "by model",
    render: renderPerformance,
    csv: performanceCsv,
  });
}
