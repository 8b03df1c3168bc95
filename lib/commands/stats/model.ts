import type { ModelUsage } from "../../client/zenmux_statistics.ts";
import type { Context } from "../../context.ts";
import { METRICS } from "../../render/metric.ts";
import { modelCsv, renderModel } from "../../render/stats/model.ts";
import { plainText } from "../../scrub.ts";
import { addDays, dayOf, daysIn } from "../shared/dates.ts";
import type { Input } from "../shared/input.ts";
import { reshape } from "../shared/query.ts";
import { question, refuseBeforeData, requiredRange } from "./question.ts";
import { runReport } from "./run_report.ts";

export function run(input: Input, context: Context): Promise<number> {
  const now = context.now();
  const given = question(input, now);
  refuseBeforeData("from", given.from);
  const asked = { metric: given.metric, ...requiredRange(given, now) };
  return runReport(input, context, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) =>
      reshape(
        client.modelUsage(input.operand, asked),
        (data) => withEveryDay(data, dayOf(now)),
      ),
    subject: ({ label }) => `of ${label ?? plainText(input.operand)}`,
    render: renderModel,
    csv: modelCsv,
  });
}

/** A day that is left out had no use. Today is different: it is not in yet. */
function withEveryDay(data: ModelUsage, today: string): ModelUsage {
  const { starting_at: from, ending_at: to, series } = data;
  if (!from || !to || series.length === 0) return data;
  const listed = new Set(series.map(({ date }) => date));
  // The bound guards against a wild echo. No honest one is over 30 days.
  const length = Math.min(daysIn(from, to), 366);
  const missing = Array.from({ length }, (_, index) => addDays(from, index))
    .filter((date) => !listed.has(date))
    .map((date) => ({ date, value: date < today ? 0 : null }));
  const days = [...series, ...missing].sort((a, b) => a.date < b.date ? -1 : 1);
  return { ...data, series: days };
}
