import type { Performance } from "../../client/zenmux_statistics.ts";
import { type Metric, NO_DATA, orNoData } from "../text/numbers.ts";
import { table } from "../text/table.ts";
import type { View } from "../text/view.ts";
import { MODEL_COLUMNS, nameOf, type StatsView } from "./frame.ts";

/** A row for each of a model's providers, the best first. */
function render(
  { entries }: Performance,
  metric: Metric,
  view: View,
): string[] {
  const rows = entries.flatMap((entry) => {
    const lead = [String(entry.rank), nameOf(entry)];
    if (entry.providers.length === 0) return [[...lead, "", NO_DATA]];
    return entry.providers.map((one, index) => [
      ...index === 0 ? lead : ["", ""],
      (one.provider_label ?? one.provider) + (one.api ? ` (${one.api})` : ""),
      orNoData(one.value, metric.format),
    ]);
  });
  return table([...MODEL_COLUMNS, [metric.title, "number"]], rows, view);
}

export const PERFORMANCE: StatsView<Performance> = {
  render,
  csvHeader: (field) => ["rank", "model", "label", "provider", "api", field],
  csvRows: ({ entries }) =>
    entries.flatMap(({ rank, model, label, providers }) =>
      providers
        .map((one) => [rank, model, label, one.provider, one.api, one.value])
    ),
};
