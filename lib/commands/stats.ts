/**
 * The `stats` commands. Each makes one request, with the first selected
 * account.
 */
import { type Advice, adviceToRun } from "../advice.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import {
  type Reply,
  reshape,
  type ZenMuxClient,
} from "../client/zenmux_client.ts";
import type { EchoedDates, ModelUsage } from "../client/zenmux_statistics.ts";
import { withoutKeys } from "../keys/redact.ts";
import { plainText } from "../plain_text.ts";
import { renderStatsFrame, type StatsView } from "../render/stats/frame.ts";
import { MARKET_SHARE } from "../render/stats/market_share.ts";
import { MODEL_USAGE } from "../render/stats/model.ts";
import { PERFORMANCE } from "../render/stats/performance.ts";
import {
  APPS,
  LEADERBOARD,
  TRENDING_MODELS,
} from "../render/stats/rankings.ts";
import { TIMESERIES } from "../render/stats/timeseries.ts";
import { METRICS } from "../render/text/numbers.ts";
import { runReport } from "../reports/run_report.ts";
import { addDays, dayOf, daysIn } from "../time.ts";
import { reportOptions, TABLE_REPORT } from "./flags/output.ts";
import {
  datesOf,
  endOf,
  limitFlag,
  METRIC,
  RANGE,
  refuseBeforeData,
  requiredRange,
  SERIES,
  seriesQuestion,
  TO,
  TRENDING,
} from "./flags/platform.ts";

interface Stats<F, Asked, T> extends Omit<Command<F>, "run"> {
  question(flags: FlagValues<F>, now: number, operand: string): Asked;
  ask(client: ZenMuxClient, asked: Asked, now: number): Promise<Reply<T>>;
  /** What follows the metric in the heading. */
  subject(asked: Asked, data: T): string;
  view: StatsView<T>;
  /** What else to check when there is no data. */
  advice?: Advice;
}

function statsCommand<
  F extends Flags,
  Asked extends { metric: keyof typeof METRICS; from?: string; to?: string },
  T extends Partial<EchoedDates>,
>(stats: Stats<F, Asked, T>): Command<F & typeof TABLE_REPORT> {
  const { question, ask, subject, view: { render, ...csv }, advice } = stats;
  return {
    ...stats,
    flags: { ...stats.flags, ...TABLE_REPORT },
    run(flags, io, operand) {
      const asked = question(flags as FlagValues<F>, io.now(), operand);
      const metric = METRICS[asked.metric];
      const options = reportOptions(flags as FlagValues<typeof TABLE_REPORT>);
      return runReport(options, io, {
        scope: "platform",
        ask: (client) => ask(client, asked, io.now()),
        render(data, view, { now }) {
          const title = `${metric.title} ${subject(asked, data)}`;
          const body = render(data, metric, view);
          const frame = { title, echoed: data, asked, advice, now, body };
          return renderStatsFrame(frame, view);
        },
        csv: { header: csv.csvHeader(metric.field), rows: csv.csvRows },
      });
    },
  };
}

const UP_TO_30_DAYS =
  "It covers up to 30 days. The default is the last 7 full days.";

export const timeseries = statsCommand({
  flags: SERIES,
  examples: ["", "--bucket week --from 2026-03-01 --to 2026-04-30"],
  question: seriesQuestion,
  ask: (client, asked) => client.timeseries(asked),
  subject: ({ bucket }) => `by ${bucket}`,
  view: TIMESERIES,
});

export const marketShare = statsCommand({
  flags: SERIES,
  examples: ["", "--bucket week --csv"],
  question: seriesQuestion,
  ask: (client, asked) => client.marketShare(asked),
  subject: ({ bucket }) => `market share by ${bucket}`,
  view: MARKET_SHARE,
});

export const leaderboard = statsCommand({
  about: "Without dates, it covers all time.",
  flags: { ...METRIC, ...RANGE, ...limitFlag(50) },
  examples: ["", "--metric cost --from 2026-04-01 --limit 5"],
  question: (flags, now) => ({ ...flags, ...datesOf(flags, now) }),
  ask: (client, asked) => client.leaderboard(asked),
  subject: () => "leaderboard",
  view: LEADERBOARD,
});

export const model = statsCommand({
  about: UP_TO_30_DAYS,
  operand: { name: "SLUG", hint: "Name a model, such as openai/gpt-5" },
  flags: { ...METRIC, ...RANGE },
  examples: ["openai/gpt-5", "openai/gpt-5 --from 2026-04-01 --to 2026-04-30"],
  question(flags, now, slug) {
    const given = datesOf(flags, now);
    refuseBeforeData("from", given.from);
    return { slug, metric: flags.metric, ...requiredRange(given, now) };
  },
  ask: (client, { slug, ...asked }, now) =>
    reshape(
      client.modelUsage(slug, asked),
      (data) => withEveryDay(data, dayOf(now)),
    ),
  subject: ({ slug }, { label }) =>
    `of ${withoutKeys(label ?? plainText(slug))}`,
  view: MODEL_USAGE,
  advice: adviceToRun(
    "To check the slug",
    "zenmux-usage stats leaderboard --csv",
  ),
});

export const performance = statsCommand({
  about: UP_TO_30_DAYS,
  flags: {
    metric: {
      choices: ["throughput", "ttft", "cache_hit"],
      default: "throughput",
      help: "What to rank by",
    },
    ...RANGE,
  } as const,
  examples: ["", "--metric cache_hit"],
  question: (flags, now) => ({
    ...flags,
    ...requiredRange(datesOf(flags, now), now),
  }),
  ask: (client, asked) => client.performance(asked),
  subject: () => "by model",
  view: PERFORMANCE,
});

export const trending = statsCommand({
  flags: { ...TRENDING, ...limitFlag(50) },
  examples: ["", "--bucket week --limit 5"],
  question: (flags, now) => ({ ...flags, ...endOf(flags, now) }),
  ask: (client, asked) => client.trending(asked),
  subject: ({ bucket }) => `trending ${bucket} on ${bucket}`,
  view: TRENDING_MODELS,
});

export const apps = statsCommand({
  flags: {
    metric: { ...METRIC.metric, choices: ["tokens", "cost", "requests"] },
    period: {
      choices: ["1d", "7d", "30d", "total"],
      default: "7d",
      help: "Rank over this period",
    },
    ...TO,
    ...limitFlag(11),
  } as const,
  examples: ["", "--period 30d --metric cost"],
  question: (flags, now) => ({ ...flags, ...endOf(flags, now) }),
  ask: (client, asked) => client.apps(asked),
  subject: ({ period }) =>
    `by app, ${period === "total" ? "all time" : `over ${period}`}`,
  view: APPS,
});

export const appsTrending = statsCommand({
  flags: { ...TRENDING, ...limitFlag(10) },
  examples: ["", "--bucket week --limit 5"],
  question: (flags, now) => ({ ...flags, ...endOf(flags, now) }),
  ask: (client, asked) => client.appsTrending(asked),
  subject: ({ bucket }) => `by app, trending ${bucket} on ${bucket}`,
  view: APPS,
});

/** A day that is left out had no use. Today is different: it is not in yet. */
function withEveryDay(data: ModelUsage, today: string): ModelUsage {
  const { starting_at: from, ending_at: to, series } = data;
  if (!from || !to || series.length === 0) return data;
  const listed = new Set(series.map(({ date }) => date));
  // The limit guards against wrong dates in a reply. A valid range has at most
  // 30 days.
  const length = Math.min(daysIn(from, to), 366);
  const missing = Array.from({ length }, (_, index) => addDays(from, index))
    .filter((date) => !listed.has(date))
    .map((date) => ({ date, value: date < today ? 0 : null }));
  const days = [...series, ...missing].sort((a, b) => a.date < b.date ? -1 : 1);
  return { ...data, series: days };
}
