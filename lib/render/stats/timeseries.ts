import type { Timeseries } from "../../client/zenmux_statistics.ts";
import { peak, sum } from "../../sums.ts";
import { staysDistinct, truncate, widthOf, wrap } from "../text/layout.ts";
import { type Metric, orNoData } from "../text/numbers.ts";
import { table } from "../text/table.ts";
import { pageWidth, paint, type View } from "../text/view.ts";
import { nameOf, OTHERS, type StatsView } from "./frame.ts";

const INDENT = "    ";
const MIN_NAME = 8;

type Models = Timeseries["series"][number]["models"];

function totalOf(models: Models): number | null {
  return sum(models.map(({ value }) => value));
}

/** Two lines a bucket: its total and bar, then who makes it up. */
function render(
  { series }: Timeseries,
  metric: Metric,
  view: View,
): string[] {
  const totals = series.map(({ date, models }) => {
    const total = totalOf(models);
    return [date, orNoData(total, metric.format), total];
  });
  return table([["", "text"], ["", "number"], ["", "bar"]], totals, view)
    .flatMap((line, index) => [
      line,
      ...leaders(series[index]!.models, metric, view),
    ]);
}

function leaders(models: Models, metric: Metric, view: View): string[] {
  if (models.length === 0) return [];
  const top = models.filter(({ model }) => model !== OTHERS)
    .sort((a, b) => (b.value ?? -1) - (a.value ?? -1))
    .slice(0, 3);
  const rest = models.filter((model) => !top.includes(model));
  const others = { model: OTHERS, label: null, value: totalOf(rest) };
  const parts = [...top, ...rest.length > 0 ? [others] : []];
  const line = (nameWidth: number) =>
    parts.map((part) =>
      `${truncate(nameOf(part), nameWidth)} ${
        orNoData(part.value, metric.format)
      }`
    ).join(" · ");

  const room = pageWidth(view) - INDENT.length;
  const widest = peak(parts.map((one) => widthOf(nameOf(one))));
  let nameWidth = Math.min(room, widest);
  while (nameWidth > MIN_NAME && widthOf(line(nameWidth)) > room) nameWidth--;
  const fits = widthOf(line(nameWidth)) <= room &&
    staysDistinct(parts.map(nameOf), nameWidth);
  const lines = fits
    ? [line(nameWidth)]
    : line(Infinity).split(" · ").flatMap((part) => wrap(part, room));
  return lines.map((text) => INDENT + paint(text, "dim", view));
}

export const TIMESERIES: StatsView<Timeseries> = {
  render,
  csvHeader: (field) => ["date", "model", "label", field],
  csvRows: ({ series }) =>
    series.flatMap(({ date, models }) =>
      models.map(({ model, label, value }) => [date, model, label, value])
    ),
};
