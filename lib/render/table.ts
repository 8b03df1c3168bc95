import { peak } from "../sums.ts";
import { bar } from "./chart.ts";
import { pad, truncate, widthOf } from "./layout.ts";
import { pageWidth, paint, type View } from "./view.ts";

const GAP = "  ";
const MIN_NAME = 8;
const [MIN_BAR, MAX_BAR] = [10, 40];

/**
 * A title, and a kind. A `name` gives way when the page is too narrow; `text`
 * and a `number` (right-aligned) never do. A `bar` takes the room that is left.
 */
export type Column = [title: string, kind: "name" | "text" | "number" | "bar"];

/** Text; in a bar column, the value to draw against the column's largest. */
type Cell = string | number | null;

/** Lays out an indented table that fits the page. No rows, no lines. */
export function table(columns: Column[], rows: Cell[][], view: View): string[] {
  if (rows.length === 0) return [];
  const titles = columns.map(([title]) => paint(title, "dim", view));
  const all = titles.some(Boolean) ? [titles, ...rows] : rows;
  const widths = fit(columns, all, pageWidth(view));
  const tops = columns.map((_, index) =>
    peak(rows.map((row) => Number(row[index]) || 0))
  );

  return all.map((row) =>
    columns.map(([, kind], index) => {
      const [cell, width] = [row[index] ?? "", widths[index]!];
      if (width === 0) return "";
      const text = typeof cell === "number"
        ? paint(bar(cell / tops[index]!, width), "cyan", view)
        : truncate(cell, width);
      return GAP + pad(text, width, kind === "number");
    }).join("").trimEnd()
  );
}

function fit(columns: Column[], rows: Cell[][], page: number): number[] {
  const widths = columns.map(([, kind], index) =>
    kind === "bar"
      ? MIN_BAR
      : peak(rows.map((row) => widthOf(String(row[index] ?? ""))))
  );
  const room = () =>
    page - widths.reduce((total, w) => total + (w && w + GAP.length), 0);

  const names = [...columns.keys()].filter((i) => columns[i]![1] === "name");
  for (const index of names) widths[index] = Math.min(widths[index]!, page);
  while (room() < 0) {
    const widest = names.sort((a, b) => widths[b]! - widths[a]!)[0];
    if (widest === undefined || widths[widest]! <= MIN_NAME) break;
    widths[widest]!--;
  }

  const barIndex = columns.findIndex(([, kind]) => kind === "bar");
  if (barIndex !== -1) {
    widths[barIndex] = Math.max(0, Math.min(MIN_BAR + room(), MAX_BAR));
  }
  return widths;
}
