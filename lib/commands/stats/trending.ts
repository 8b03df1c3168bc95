import type { Context } from "../../context.ts";
import { METRICS } from "../../render/metric.ts";
import { renderTrending, trendingCsv } from "../../render/stats/trending.ts";
import { addDays, dayOf } from "../shared/dates.ts";
import type { Input } from "../shared/input.ts";
import { question, refuseAfter } from "./question.ts";
import { runReport } from "./run_report.ts";

export function run(input: Input, context: Context): Promise<number> {
  const now = context.now();
  const asked = question(input, now);
  refuseAfter("to", asked.to, addDays(dayOf(now), -1));
  const bucket = input.get("bucket") as "day" | "week";
  return runReport(input, context, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) => client.trending({ ...asked, bucket }),
    subject: () => `trending ${bucket} on ${bucket}`,
    render: renderTrending,
    csv: trendingCsv,
  });
}
