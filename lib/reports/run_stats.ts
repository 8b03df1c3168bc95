import type { Io } from "../cli/output.ts";
import type { Reply, ZenMuxClient } from "../client/zenmux_client.ts";
import type { Metric } from "../render/metric.ts";
import {
  renderStatsFrame,
  type StatsFrame,
  type StatsView,
} from "../render/stats/frame.ts";
import { dayOf } from "../time.ts";
import { type ReportOptions, runReport } from "./run_report.ts";

interface StatsCommand<T> extends StatsView<T> {
  metric: Metric;
  asked: StatsFrame["asked"];
  ask(client: ZenMuxClient): Promise<Reply<T>>;
  /** What follows the metric in the heading. */
  subject(data: T): string;
  advice?: StatsFrame["advice"];
}

/** Runs a `stats` command: one request, with the first selected account. */
export function runStats<T extends StatsFrame["echoed"]>(
  options: ReportOptions,
  io: Io,
  command: StatsCommand<T>,
): Promise<number> {
  const { metric, asked, ask, subject, render, advice } = command;
  return runReport(options, io, {
    scope: "platform",
    ask,
    render: (data, view, { now }) =>
      renderStatsFrame({
        title: `${metric.title} ${subject(data)}`,
        echoed: data,
        asked,
        advice,
        isTooRecent: (asked.from ?? data.starting_at ?? "") >= dayOf(now),
        body: render(data, metric, view),
      }, view),
    csv: { header: command.csvHeader(metric.field), rows: command.csvRows },
  });
}
