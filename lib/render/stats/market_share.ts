import type { MarketShare } from "../../client/zenmux_statistics.ts";
import { share, sum } from "../../sums.ts";
import { blocks, note, truncate } from "../text/layout.ts";
import { type Metric, percent, plural } from "../text/numbers.ts";
import { type Column, table } from "../text/table.ts";
import { pageWidth, type View } from "../text/view.ts";
import { OTHERS, type StatsView } from "./frame.ts";

const MAX_TITLE = 9;

type Authors = MarketShare["series"][number]["authors"];

function totalOf(authors: Authors): number {
  return sum(authors.map(({ value }) => value)) ?? 0;
}

/** The same columns in every row. Makers that do not fit join "Others". */
function render(
  { series }: MarketShare,
  metric: Metric,
  view: View,
): string[] {
  const all = series.flatMap(({ authors }) => authors);
  if (all.length === 0) return [];
  const makers = [...Map.groupBy(all, ({ author }) => author)]
    .filter(([slug]) => slug !== OTHERS)
    .sort(([, a], [, b]) => totalOf(b) - totalOf(a))
    .map(([slug, [first]]) => ({ slug, name: first!.label ?? slug }));
  const buckets = [...series, { date: "Total", authors: all }];

  function withColumns(count: number): string[] {
    const shown = makers.slice(0, count);
    const slugs = shown.map(({ slug }) => slug);
    const columnOf = (slug: string) => slugs.includes(slug) ? slug : OTHERS;
    if (all.some(({ author }) => columnOf(author) === OTHERS)) {
      shown.push({ slug: OTHERS, name: "Others" });
    }
    const columns = shown
      .map(({ name }): Column => [truncate(name, MAX_TITLE), "number"]);
    const rows = buckets.map(({ date, authors }) => {
      const total = totalOf(authors);
      const parts = Map.groupBy(authors, ({ author }) => columnOf(author));
      const shares = shown.map(({ slug }) =>
        percent(share(totalOf(parts.get(slug) ?? []), total)!)
      );
      return [date, ...shares, metric.format(total)];
    });
    const titled: Column[] = [["Date", "text"], ...columns, [
      "Total",
      "number",
    ]];
    return table(titled, rows, view);
  }

  const fits = (count: number) =>
    withColumns(count).length === buckets.length + 1;
  let count = Math.min(makers.length, Math.floor(pageWidth(view) / 6));
  while (count > 1 && !fits(count)) count--;
  const folded = makers.length - count;
  const hint = `Others includes ${plural(folded, "more maker")}: see --csv.`;
  return blocks(withColumns(count), folded > 0 ? note(hint, view) : []);
}

export const MARKET_SHARE: StatsView<MarketShare> = {
  render,
  csvHeader: (field) => ["date", "provider", "label", field, "share"],
  csvRows: ({ series }) =>
    series.flatMap(({ date, authors }) => {
      const total = totalOf(authors);
      return authors.map(({ author, label, value }) => [
        date,
        author,
        label,
        value,
        share(value, total),
      ]);
    }),
};
