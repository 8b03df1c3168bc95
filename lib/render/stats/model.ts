import type { ModelUsage } from "../../client/zenmux_statistics.ts";
import { sum } from "../../sums.ts";
import { type Metric, orNoData } from "../text/numbers.ts";
import { table } from "../text/table.ts";
import { paint, type View } from "../text/view.ts";
import type { StatsView } from "./frame.ts";

function render(data: ModelUsage, metric: Metric, view: View): string[] {
  if (data.series.length === 0) return [];
  const total = data.value ?? sum(data.series.map(({ value }) => value));
  return table([["Date", "text"], [metric.title, "number"], ["", "bar"]], [
    ...data.series
      .map(({ date, value }) => [date, orNoData(value, metric.format), value]),
    ["Total", orNoData(total, metric.format)]
      .map((cell) => paint(cell, "bold", view)),
  ], view);
}

export const MODEL_USAGE: StatsView<ModelUsage> = {
  render,
  csvHeader: (field) => ["date", field],
  csvRows: ({ series }) => series.map(({ date, value }) => [date, value]),
};
