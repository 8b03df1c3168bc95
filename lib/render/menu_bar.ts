/**
 * The output of a plugin for xbar, SwiftBar or Argos: a line in the bar, then a
 * menu.
 */
import type { Severity } from "../quota/reading.ts";
import { windowOutlook } from "./events.ts";
import { worstOf } from "./line.ts";
import type { LineItem } from "./line_pieces.ts";
import { age } from "./status.ts";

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

/**
 * A leading dash would make a submenu, so it becomes a hyphen that is not
 * ASCII.
 */
function menuLine(text: string, severity: Severity): string {
  const safe = text.replace(SPECIAL, (found) => STAND_INS[found] ?? "‐");
  return `${safe} | color=${COLORS[severity]}\n`;
}

export function renderMenuBar(items: LineItem[], line: string): string {
  const menus = items.map((item) => {
    if ("problem" in item) {
      return menuLine(`${item.name}: ${item.problem}`, "unknown");
    }
    const { name, reason, severity, windows, isStale } = item;
    const mark = isStale ? ` (${age(item)})` : "";
    const rows = windows.map((window) =>
      menuLine(
        windowOutlook(window, item),
        isStale ? "unknown" : window.severity,
      )
    );
    return menuLine(`${name}: ${reason}${mark}`, severity) + rows.join("");
  });
  return [menuLine(line, worstOf(items)), ...menus].join("---\n");
}
