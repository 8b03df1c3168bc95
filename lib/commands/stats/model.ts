import type { Command, Flags, Given } from "../../cli/command.ts";
import type { Io } from "../../cli/output.ts";
import { reshape } from "../../client/reshape.ts";
import { runReport } from "../../query/run_report.ts";
import { METRICS } from "../../render/metric.ts";
import { modelCsv, renderModel } from "../../render/stats/model.ts";
import { plainText, withoutKeys } from "../../scrub.ts";
import { withEveryDay } from "../../spending/with_every_day.ts";
import { dayOf } from "../../time.ts";
import {
  datesOf,
  METRIC,
  RANGE,
  refuseBeforeData,
  requiredRange,
} from "../flags/platform.ts";
import { queryOptions, TABLE_QUERY } from "../flags/query.ts";

const FLAGS = { ...METRIC, ...RANGE, ...TABLE_QUERY } as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "It covers up to 30 days; by default, the last 7 full ones.",
  operand: { name: "SLUG", hint: "Name a model, such as openai/gpt-5" },
  flags: FLAGS,
  examples: [
    "openai/gpt-5",
    "openai/gpt-5 --from 2026-04-01 --to 2026-04-30",
  ],
  run,
};

function run(
  flags: Given<typeof FLAGS>,
  io: Io,
  slug: string,
): Promise<number> {
  const now = io.now();
  const given = datesOf(flags, now);
  refuseBeforeData("from", given.from);
  const asked = { metric: flags.metric, ...requiredRange(given, now) };
  return runReport(queryOptions(flags), io, {
    metric: METRICS[asked.metric],
    asked,
    ask: (client) =>
      reshape(
        client.modelUsage(slug, asked),
        (data) => withEveryDay(data, dayOf(now)),
      ),
    subject: ({ label }) => `of ${withoutKeys(label ?? plainText(slug))}`,
    render: renderModel,
    csv: modelCsv,
    advice: "To check the slug, run: zenmux-usage stats leaderboard --csv",
  });
}
