import { peak } from "../../sums.ts";
import { bar } from "./chart.ts";
import { hanging, pad, staysDistinct, truncate, widthOf } from "./layout.ts";
import { pageWidth, paint, type View } from "./view.ts";

export const GAP = "  ";
const MIN_NAME = 16;
/** With fewer columns than this, there is no bar. */
const MIN_BAR = 4;
/** Names are cut to leave this many columns for a bar. */
const RESERVED_FOR_BAR = 10;
const MAX_BAR = 40;

/**
 * A title, and a kind. A `name` is cut when the page is too narrow, and a
 * `remark` (last) wraps; `text` and a `number` (right-aligned) do neither. A
 * `bar` takes the room that is left.
 */
export type Column = [
  title: string,
  kind: "name" | "text" | "number" | "remark" | "bar",
];

/** Text; in a bar column, the value to draw against the column's largest. */
type Cell = string | number | null;

/**
 * Lays out an indented table that fits the page. No rows, no lines. Where even
 * cut names leave too little room, each row's first cells get a line of their
 * own.
 */
export function table(columns: Column[], rows: Cell[][], view: View): string[] {
  if (rows.length === 0) return [];
  const page = pageWidth(view);
  const titles = columns.map(([title]) => paint(title, "dim", view));
  const all = titles.some(Boolean) ? [titles, ...rows] : rows;
  const tops = columns.map((_, index) =>
    peak(rows.map((row) => Number(row[index]) || 0))
  );
  const texts = columns.map((_, index) =>
    all.map((row) => String(row[index] ?? ""))
  );

  const firstName = columns.findIndex(([, kind]) => kind === "name");
  let headCount = 0;
  let widths = fit(columns, texts, page);
  while (!widths) {
    headCount++;
    const room = page - GAP.length;
    const rest = fit(columns.slice(headCount), texts.slice(headCount), room);
    if (rest && headCount > firstName) {
      widths = [...Array<number>(headCount).fill(0), ...rest];
    }
  }

  return all.flatMap((row) => {
    const first = row.slice(0, headCount).filter(Boolean).join(GAP);
    let lines = [headCount > 0 ? GAP : ""];
    columns.forEach(([, kind], index) => {
      const cell = row[index] ?? "";
      const width = widths[index]!;
      if (width === 0) return;
      if (kind === "remark") {
        lines = hanging(lines[0] + GAP, String(cell), {
          ...view,
          columns: page,
        });
        return;
      }
      const text = typeof cell === "number"
        ? paint(bar(cell / tops[index]!, width), "cyan", view)
        : truncate(cell, width);
      lines[0] += GAP + pad(text, width, kind === "number");
    });
    return [
      ...first ? hanging(GAP, first, { ...view, columns: page }) : [],
      ...lines,
    ]
      .map((line) => line.trimEnd()).filter(Boolean);
  });
}

/** The columns' widths, or `null` if they cannot share a line. */
function fit(
  columns: Column[],
  texts: string[][],
  page: number,
): number[] | null {
  const kinds = columns.map(([, kind]) => kind);
  const barIndex = kinds.indexOf("bar");
  for (const barWidth of [RESERVED_FOR_BAR, 0]) {
    const widths = kinds.map((kind, index) =>
      kind === "bar"
        ? barWidth
        : kind === "remark"
        ? 1
        : Math.min(peak(texts[index]!.map(widthOf)), page)
    );
    const room = () =>
      page - widths.reduce((total, w) => total + (w && w + GAP.length), 0);
    const names = [...kinds.keys()].filter((index) => kinds[index] === "name");
    while (room() < 0) {
      const widest = names.sort((a, b) => widths[b]! - widths[a]!)[0];
      if (widest === undefined || widths[widest]! <= MIN_NAME) break;
      widths[widest]!--;
    }
    if (
      room() < 0 ||
      !names.every((index) => staysDistinct(texts[index]!, widths[index]!))
    ) continue;
    if (barIndex !== -1) {
      const spare = barWidth ? barWidth + room() : room() - GAP.length;
      widths[barIndex] = spare < MIN_BAR ? 0 : Math.min(spare, MAX_BAR);
    }
    return widths;
  }
  return null;
}
