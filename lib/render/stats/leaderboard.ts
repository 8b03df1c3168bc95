import type { Leaderboard } from "../../client/zenmux_statistics.ts";
import type { Metric } from "../metric.ts";
import type { CsvTable } from "../text/csv.ts";
import { orNoData } from "../text/numbers.ts";
import { table } from "../text/table.ts";
import type { View } from "../text/view.ts";
import { nameOf, OTHERS } from "./frame.ts";

type Entry = Leaderboard["entries"][number];

/** The entries by rank, with "Others" last and unranked. */
function standings(
  { entries }: Leaderboard,
): (Omit<Entry, "rank"> & { rank: number | null })[] {
  return entries
    .map((one) => ({ ...one, rank: one.model === OTHERS ? null : one.rank }))
    .sort((a, b) => (a.rank ?? 1e99) - (b.rank ?? 1e99));
}

export function renderLeaderboard(
  data: Leaderboard,
  metric: Metric,
  view: View,
): string[] {
  return table(
    [
      ["#", "number"],
      ["Model", "name"],
      ["Provider", "name"],
      [metric.title, "number"],
      ["", "bar"],
    ],
    standings(data).map((entry) => [
      String(entry.rank ?? ""),
      nameOf(entry),
      entry.author_label ?? entry.author,
      orNoData(entry.value, metric.format),
      entry.value,
    ]),
    view,
  );
}

export function leaderboardCsv(metric: Metric): CsvTable<Leaderboard> {
  return {
    header: ["rank", "model", "label", "provider", metric.field],
    rows: (data) =>
      standings(data)
        .map((one) => [one.rank, one.model, one.label, one.author, one.value]),
  };
}
