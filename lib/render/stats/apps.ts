import type { Apps } from "../../client/zenmux_statistics.ts";
import type { Metric } from "../metric.ts";
import type { CsvTable } from "../text/csv.ts";
import { orNoData } from "../text/numbers.ts";
import { table } from "../text/table.ts";
import type { View } from "../text/view.ts";
import { nameOf, OTHERS } from "./frame.ts";
import { byDay, growth } from "./trending.ts";

/** The entries, with "Others" unranked. */
function standings(
  { entries }: Apps,
): (Omit<Apps["entries"][number], "rank"> & { rank: number | null })[] {
  return entries.map((one) => ({
    ...one,
    rank: one.app === OTHERS ? null : one.rank,
  }));
}

export function renderApps(data: Apps, metric: Metric, view: View): string[] {
  const rows = standings(data).map((entry) => [
    String(entry.rank ?? ""),
    nameOf({ ...entry, model: entry.app }),
    orNoData(entry.value, metric.format),
    orNoData(entry.growth_rate, (percentage) => growth(percentage, 1)),
    byDay(entry.data_points, view),
  ]);
  return table(
    [["#", "number"], ["App", "name"], [metric.title, "number"], [
      "Growth",
      "number",
    ], ["By day", "text"]],
    rows,
    view,
  );
}

export function appsCsv(metric: Metric): CsvTable<Apps> {
  return {
    header: ["rank", "app", "label", metric.field, "growth_percent"],
    rows: (data) =>
      standings(data).map((
        one,
      ) => [one.rank, one.app, one.label, one.value, one.growth_rate]),
  };
}
