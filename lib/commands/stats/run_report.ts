import type { Reply, ZenMuxClient } from "../../client/zenmux_client.ts";
import type { Context } from "../../context.ts";
import type { CsvTable } from "../../render/csv.ts";
import type { Metric } from "../../render/metric.ts";
import { renderReport, type Report } from "../../render/stats/frame.ts";
import type { View } from "../../render/view.ts";
import type { Input } from "../shared/input.ts";
import { runQuery } from "../shared/query.ts";

interface StatsCommand<T> {
  metric: Metric;
  asked: Report["asked"];
  ask(client: ZenMuxClient): Promise<Reply<T>>;
  /** What follows the metric in the heading. */
  subject(data: T): string;
  render(data: T, metric: Metric, view: View): string[];
  csv(metric: Metric): CsvTable<T>;
}

/** Runs a `stats` command: one request, with the first selected account. */
export function runReport<T extends Report["echoed"]>(
  input: Input,
  context: Context,
  { metric, asked, ask, subject, render, csv }: StatsCommand<T>,
): Promise<number> {
  return runQuery(input, context, {
    scope: "platform",
    ask,
    render: (data, view) =>
      renderReport({
        title: `${metric.title} ${subject(data)}`,
        echoed: data,
        asked,
        body: render(data, metric, view),
      }, view),
    csv: csv(metric),
  });
}
