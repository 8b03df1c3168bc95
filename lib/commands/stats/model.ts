import type { Command, Flags } from "../../cli/command.ts";
import { reshape } from "../../client/zenmux_client.ts";
import { withoutKeys } from "../../keys/redact.ts";
import { plainText } from "../../plain_text.ts";
import { METRICS } from "../../render/metric.ts";
import { modelCsv, renderModel } from "../../render/stats/model.ts";
import { runStats } from "../../reports/run_stats.ts";
import { withEveryDay } from "../../spending/with_every_day.ts";
import { dayOf } from "../../time.ts";
import {
  datesOf,
  METRIC,
  RANGE,
  refuseBeforeData,
  requiredRange,
} from "../flags/platform.ts";
import { reportOptions, TABLE_REPORT } from "../flags/report.ts";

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
      render: renderModel,
      csv: modelCsv,
      advice: "To check the slug, run: zenmux-usage stats leaderboard --csv",
    });
  },
};
