import type { Trending } from "../../client/zenmux_statistics.ts";
import { peak } from "../../sums.ts";
import type { Metric } from "../metric.ts";
import { sparkline } from "../text/chart.ts";
import type { CsvTable } from "../text/csv.ts";
import { grouped, orNoData } from "../text/numbers.ts";
import { table } from "../text/table.ts";
import { pageWidth, paint, type View } from "../text/view.ts";
import { nameOf } from "./frame.ts";

/** The server smooths the rate, so it is shown as sent and never derived. */
export function growth(percentage: number, decimals = 0): string {
  return `${percentage > 0 ? "+" : ""}${grouped(percentage, decimals)}%`;
}

/** A sparkline of the latest days, as many as a narrow page has room for. */
export function byDay(points: { value: number | null }[], view: View): string {
  const days = points.slice(24 - Math.min(pageWidth(view), 54)).map((
    { value },
  ) => value);
  return paint(sparkline(days, peak(days)), "cyan", view);
}

export function renderTrending(
  { entries }: Trending,
  metric: Metric,
  view: View,
): string[] {
  const rows = entries.map((entry) => [
    String(entry.rank),
    nameOf(entry),
    entry.author_label ?? entry.author,
    orNoData(entry.value, metric.format),
    orNoData(entry.growth_rate, (rate) => growth(rate * 100)),
    byDay(entry.data_points, view),
  ]);
  return table(
    [
      ["#", "number"],
      ["Model", "name"],
      ["Provider", "name"],
      [metric.title, "number"],
      ["Growth", "number"],
      ["By day", "text"],
    ],
    rows,
    view,
  );
}

export function trendingCsv(metric: Metric): CsvTable<Trending> {
  return {
    header: ["rank", "model", "label", "provider", metric.field, "growth_rate"],
    rows: ({ entries }) =>
      entries.map(({ rank, model, label, author, value, growth_rate }) => [
        rank,
        model,
        label,
        author,
        value,
        growth_rate,
      ]),
  };
}
