import type { Io } from "../cli/output.ts";
import type { Reply, ZenMuxClient } from "../client/zenmux_client.ts";
import type { CsvTable } from "../render/csv.ts";
import type { Metric } from "../render/metric.ts";
import { renderReport, type Report } from "../render/stats/frame.ts";
import type { View } from "../render/view.ts";
import { dayOf } from "../time.ts";
import { type QueryOptions, runQuery } from "./run_query.ts";

interface StatsCommand<T> {
  metric: Metric;
  asked: Report["asked"];
  ask(client: ZenMuxClient): Promise<Reply<T>>;
  /** What follows the metric in the heading. */
  subject(data: T): string;
  render(data: T, metric: Metric, view: View): string[];
  csv(metric: Metric): CsvTable<T>;
  advice?: Report["advice"];
}

/** Runs a `stats` command: one request, with the first selected account. */
export function runReport<T extends Report["echoed"]>(
  options: QueryOptions,
  io: Io,
  { metric, asked, ask, subject, render, csv, advice }: StatsCommand<T>,
): Promise<number> {
  return runQuery(options, io, {
    scope: "platform",
    ask,
    render: (data, view, { now }) =>
      renderReport({
        title: `${metric.title} ${subject(data)}`,
        echoed: data,
        asked,
        advice,
        isTooRecent: (asked.from ?? data.starting_at ?? "") >= dayOf(now),
        body: render(data, metric, view),
      }, view),
    csv: csv(metric),
  });
}
