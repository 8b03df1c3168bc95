import type { Latency, Medians } from "../client/zenmux_usage.ts";
import { noUsage } from "./breakdown.ts";
import type { CsvTable } from "./text/csv.ts";
import { blocks, heading } from "./text/layout.ts";
import { milliseconds, orNoData, throughput } from "./text/numbers.ts";
import { type Column, table } from "./text/table.ts";
import { paint, type View } from "./text/view.ts";

const COLUMNS: Column[] = [
  ["Model", "name"],
  ["Latency", "number"],
  ["Throughput", "number"],
];

export function renderLatency(
  data: Latency,
  scope: string,
  view: View,
): string[] {
  const row = (label: string, medians: Medians) => [
    label,
    orNoData(medians.medianLatency, milliseconds),
    orNoData(medians.medianThroughput, throughput),
  ];
  const rows = data.modelPerformances
    .toSorted((a, b) => (a.medianLatency ?? 1e99) - (b.medianLatency ?? 1e99))
    .map((model) => row(model.modelSlug ?? "(not given)", model));
  // This is the server's own median: the models' cannot be averaged into it.
  if (data.medianLatency !== null || data.medianThroughput !== null) {
    rows.push(row("All models", data).map((cell) => paint(cell, "bold", view)));
  }
  return blocks(
    heading(`Median latency and throughput for ${scope}`, view),
    rows.length > 0 ? table(COLUMNS, rows, view) : noUsage(view),
  );
}

export const LATENCY_CSV: CsvTable<Latency> = {
  header: ["model", "median_latency_ms", "median_tokens_per_second"],
  rows: ({ modelPerformances }) =>
    modelPerformances.map((model) => [
      model.modelSlug,
      model.medianLatency,
      model.medianThroughput,
    ]),
};
