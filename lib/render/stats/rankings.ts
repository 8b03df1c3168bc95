/** The rankings of models and of apps, by use and by growth. */
import type {
  Apps,
  Leaderboard,
  Trending,
} from "../../client/zenmux_statistics.ts";
import { peak } from "../../sums.ts";
import { sparkline } from "../text/chart.ts";
import { grouped, orNoData } from "../text/numbers.ts";
import { type Column, table } from "../text/table.ts";
import { pageWidth, paint, type View } from "../text/view.ts";
import { MODEL_COLUMNS, nameOf, OTHERS, type StatsView } from "./frame.ts";

const GROWTH: Column[] = [["Growth", "number"], ["By day", "text"]];

type Entry = Omit<Leaderboard["entries"][number], "rank"> & {
  rank: number | null;
};

/** The entries by rank, with "Others" last and unranked. */
function standings({ entries }: Leaderboard): Entry[] {
  return entries
    .map((one) => ({ ...one, rank: one.model === OTHERS ? null : one.rank }))
    .sort((a, b) => (a.rank ?? 1e99) - (b.rank ?? 1e99));
}

function modelCells(entry: Entry): (string | null)[] {
  const maker = entry.author_label ?? entry.author;
  return [String(entry.rank ?? ""), nameOf(entry), maker];
}

/** The server smooths the rate, so it is shown as sent and never derived. */
function growth(percentage: number, decimals = 0): string {
  return `${percentage > 0 ? "+" : ""}${grouped(percentage, decimals)}%`;
}

/** A sparkline of the latest days, as many as a narrow page has room for. */
function byDay(points: { value: number | null }[], view: View): string {
  const latest = points.slice(24 - Math.min(pageWidth(view), 54));
  const days = latest.map(({ value }) => value);
  return paint(sparkline(days, peak(days)), "cyan", view);
}

export const LEADERBOARD: StatsView<Leaderboard> = {
  render(data, { title, format }, view) {
    const rows = standings(data).map((one) => {
      return [...modelCells(one), orNoData(one.value, format), one.value];
    });
    const amount: Column[] = [[title, "number"], ["", "bar"]];
    return table([...MODEL_COLUMNS, ...amount], rows, view);
  },
  csvHeader: (field) => ["rank", "model", "label", "provider", field],
  csvRows: (data) =>
    standings(data)
      .map((one) => [one.rank, one.model, one.label, one.author, one.value]),
};

export const TRENDING_MODELS: StatsView<Trending> = {
  render({ entries }, { title, format }, view) {
    const rows = entries.map((entry) => [
      ...modelCells(entry),
      orNoData(entry.value, format),
      orNoData(entry.growth_rate, (rate) => growth(rate * 100)),
      byDay(entry.data_points, view),
    ]);
    return table([...MODEL_COLUMNS, [title, "number"], ...GROWTH], rows, view);
  },
  csvHeader: (
    field,
  ) => ["rank", "model", "label", "provider", field, "growth_rate"],
  csvRows: ({ entries }) =>
    entries.map(({ rank, model, label, author, value, growth_rate }) => {
      return [rank, model, label, author, value, growth_rate];
    }),
};

export const APPS: StatsView<Apps> = {
  render({ entries }, { title, format }, view) {
    const rows = entries.map((entry) => [
      entry.app === OTHERS ? "" : String(entry.rank),
      nameOf({ ...entry, model: entry.app }),
      orNoData(entry.value, format),
      orNoData(entry.growth_rate, (percentage) => growth(percentage, 1)),
      byDay(entry.data_points, view),
    ]);
    const app: Column[] = [["#", "number"], ["App", "name"]];
    return table([...app, [title, "number"], ...GROWTH], rows, view);
  },
  csvHeader: (field) => ["rank", "app", "label", field, "growth_percent"],
  csvRows: ({ entries }) =>
    entries.map(({ rank, app, label, value, growth_rate }) => {
      return [app === OTHERS ? null : rank, app, label, value, growth_rate];
    }),
};
