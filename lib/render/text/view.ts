/** Colours, the page width and ASCII stand-ins for a {@linkcode View}. */
import { bold, cyan, dim, green, red, yellow } from "@std/fmt/colors";
import type { Severity } from "../../quota/reading.ts";
import type { View } from "../../runtime/io.ts";

const COLORS = { bold, cyan, dim, green, red, yellow };

export type Color = keyof typeof COLORS;

export type { View };

/** They are in the order in which a summary lists them. */
export const SEVERITY_COLORS: Record<Severity, Color> = {
  critical: "red",
  warning: "yellow",
  ok: "green",
  unknown: "dim",
};

export const SEVERITY_ORDER = Object.keys(SEVERITY_COLORS) as Severity[];

export function paint(text: string, color: Color, view: View): string {
  return view.color && text ? COLORS[color](text) : text;
}

/** The width that tables and prose keep to. */
export function pageWidth({ columns }: View): number {
  return Math.min(columns ?? 80, 100);
}

const GLYPHS = "━█░▁▂▃▄▅▆▇▏▎▍▌▋▊▉·—–…→≈⚠×";
const STAND_INS = "=#-_,:~=+*|||||||.--~>~!x";

/**
 * Replaces each of our symbols by ASCII. The width stays the same, except for
 * `↻`, which becomes a word.
 */
export function toAscii(text: string): string {
  return text.replaceAll(" · ", " - ").replaceAll("↻", "reset ")
    .replace(/[^ -~]/g, (char) => STAND_INS[GLYPHS.indexOf(char)] ?? char);
}
