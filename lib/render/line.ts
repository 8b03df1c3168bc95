/** One line for a prompt or a status bar, in each host's own markup. */
import { jsonText } from "../plain_text.ts";
import type { Severity } from "../quota/reading.ts";
import { peak } from "../sums.ts";
import {
  joined,
  type LineItem,
  type Piece,
  piecesOf,
  type Template,
} from "./line_pieces.ts";
import { usedPercent } from "./text/numbers.ts";
import { paint, SEVERITY_COLORS, SEVERITY_ORDER } from "./text/view.ts";

type LineFormat = "plain" | "ansi" | "tmux" | "waybar";

interface LineStyle {
  format: LineFormat;
  template?: Template;
  /** Replaces symbols by ASCII if needed. It runs before a host's escaping. */
  toCharset(text: string): string;
}

/** The line, with its line end. */
export function renderLine(
  items: LineItem[],
  { format, template, toCharset }: LineStyle,
): string {
  const pieces = joined(items.map((item) => piecesOf(item, template)), " | ")
    .map(([text, severity]): Piece => [toCharset(text), severity]);
  if (format === "waybar") return waybar(items, plain(pieces));
  return { plain, ansi, tmux }[format](pieces) + "\n";
}

function plain(pieces: Piece[]): string {
  return pieces.map(([text]) => text).join("");
}

function ansi(pieces: Piece[]): string {
  const view = { columns: null, color: true };
  return pieces.map(([text, severity]) =>
    severity ? paint(text, SEVERITY_COLORS[severity], view) : text
  ).join("");
}

/** In tmux, `#` starts a style or a command, and `##` is the character. */
function tmux(pieces: Piece[]): string {
  return pieces.map(([raw, severity]) => {
    const text = raw.replaceAll("#", "##");
    if (!severity) return text;
    return severity === "unknown"
      ? `#[dim]${text}#[nodim]`
      : `#[fg=${SEVERITY_COLORS[severity]}]${text}#[fg=default]`;
  }).join("");
}

function escape(markup: string): string {
  return markup.replaceAll("&", "&amp;").replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");
}

/** The worst severity. It is `ok` only if every account is. */
export function worstOf(items: LineItem[]): Severity {
  const all = items.map((one) => "problem" in one ? "unknown" : one.severity);
  return SEVERITY_ORDER.find((one) => one !== "ok" && all.includes(one)) ??
    "ok";
}

/** Waybar takes a line of JSON, and reads its text as Pango markup. */
function waybar(items: LineItem[], text: string): string {
  const ratios = items.flatMap((one) => "problem" in one ? [] : one.windows)
    .flatMap(({ usedRatio }) => usedRatio ?? []);
  const tooltip = items.map((one) =>
    `${one.name}: ${"problem" in one ? one.problem : one.reason}`
  );
  return jsonText({
    text: escape(text),
    tooltip: escape(tooltip.join("\n")),
    class: worstOf(items),
    percentage: ratios.length > 0
      ? parseInt(usedPercent(Math.min(peak(ratios), 1)))
      : undefined,
  }, 0);
}
