import type { Command, Flags } from "../../cli/command.ts";
import { reshape } from "../../client/zenmux_client.ts";
import type { ModelUsage } from "../../client/zenmux_statistics.ts";
import { withoutKeys } from "../../keys/redact.ts";
import { plainText } from "../../plain_text.ts";
import { METRICS } from "../../render/metric.ts";
import { MODEL_USAGE } from "../../render/stats/model.ts";
import { runStats } from "../../reports/run_stats.ts";
import { addDays, dayOf, daysIn } from "../../time.ts";
import { reportOptions, TABLE_REPORT } from "../flags/output.ts";
import {
  datesOf,
  METRIC,
  RANGE,
  refuseBeforeData,
  requiredRange,
} from "../flags/platform.ts";

const FLAGS = { ...METRIC, ...RANGE, ...TABLE_REPORT } as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "It covers up to 30 days; by default, the last 7 full ones.",
  operand: { name: "SLUG", hint: "Name a model, such as openai/gpt-5" },
  flags: FLAGS,
  examples: [
    "openai/gpt-5",
    "openai/gpt-5 --from 2026-04-01 --to 2026-04-30",
  ],
  run(flags, io, slug) {
    const now = io.now();
    const given = datesOf(flags, now);
    refuseBeforeData("from", given.from);
    const asked = { metric: flags.metric, ...requiredRange(given, now) };
    return runStats(reportOptions(flags), io, {
      metric: METRICS[asked.metric],
      asked,
      ask: (client) =>
        reshape(
          client.modelUsage(slug, asked),
          (data) => withEveryDay(data, dayOf(now)),
        ),
      subject: ({ label }) => `of ${withoutKeys(label ?? plainText(slug))}`,
      ...MODEL_USAGE,
      advice: "To check the slug, run: zenmux-usage stats leaderboard --csv",
    });
  },
};

/** A day that is left out had no use. Today is different: it is not in yet. */
function withEveryDay(data: ModelUsage, today: string): ModelUsage {
  const { starting_at: from, ending_at: to, series } = data;
  if (!from || !to || series.length === 0) return data;
  const listed = new Set(series.map(({ date }) => date));
  // The limit guards against wrong dates in a reply. A valid range has at most 30 days.
  const length = Math.min(daysIn(from, to), 366);
  const missing = Array.from({ length }, (_, index) => addDays(from, index))
    .filter((date) => !listed.has(date))
    .map((date) => ({ date, value: date < today ? 0 : null }));
  const days = [...series, ...missing].sort((a, b) => a.date < b.date ? -1 : 1);
  return { ...data, series: days };
}
