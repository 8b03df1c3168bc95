/**
 * The output of a plugin for xbar, SwiftBar or Argos: a title in the bar, then
 * a menu.
 */
import { windowOutlook } from "./events.ts";
import type { LineStyle } from "./line.ts";
import {
  type LineItem,
  pauseText,
  type Piece,
  severityOf,
  summaryOf,
  worstOf,
} from "./line_pieces.ts";
import { menuTitle } from "./menu_title.ts";
import { creditColor, creditText, windowColor } from "./phrases.ts";

const COLORS = {
  ok: "green",
  warning: "orange",
  critical: "red",
  unknown: "gray",
};

/**
 * What a menu-bar program reads as a parameter, an escape, markup or an icon.
 */
const SPECIAL = /[|\\<&]|:(?=[\w.+-]+:)|^\s*-/g;
const STAND_INS: Record<string, string> = {
  "|": "¦",
  "\\": "＼",
  "<": "‹",
  "&": "＆",
  ":": "∶",
};

export function renderMenuBar(items: LineItem[], style: LineStyle): string {
  const title: Piece = [menuTitle(items, style), worstOf(items)];
  return [[title], ...items.map(rowsOf)]
    .map((rows) => rows.map((row) => menuLine(row, style)).join(""))
    .join("---\n");
}

/**
 * A leading dash would make a submenu, so it becomes a hyphen that is not
 * ASCII.
 */
function menuLine([text, severity]: Piece, style: LineStyle): string {
  const safe = style.toCharset(text)
    .replace(SPECIAL, (found) => STAND_INS[found] ?? "‐");
  return style.color && severity
    ? `${safe} | color=${COLORS[severity]}\n`
    : `${safe}\n`;
}

function rowsOf(item: LineItem): Piece[] {
  const rows: Piece[] = [[summaryOf(item), severityOf(item)]];
  if ("problem" in item) return rows;
  for (const window of item.windows) {
    // The row holds the forecast too, which other views colour by itself.
    const color = windowColor(window);
    const isWarned = color === "ok" && window.isRunningOut;
    rows.push([windowOutlook(window, item), isWarned ? "warning" : color]);
  }
  const credit = creditText(item);
  if (credit) rows.push([`${credit} of credit`, creditColor(item)]);
  const pause = pauseText(item);
  if (pause) rows.push([`An agent is ${pause}`, "warning"]);
  return rows;
}
