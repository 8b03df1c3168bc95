/** One line for a prompt or a status bar, in each one's own markup. */
import { jsonText } from "../plain_text.ts";
import type { Severity } from "../quota/reading.ts";
import { peak } from "../sums.ts";
import {
  joined,
  type LineItem,
  type Piece,
  piecesOf,
  plainLine,
  summaryOf,
  type Template,
  worstOf,
} from "./line_pieces.ts";
import { usedPercent } from "./text/numbers.ts";
import { paint, SEVERITY_COLORS } from "./text/view.ts";

type LineFormat = "plain" | "ansi" | "tmux" | "zsh" | "waybar";

export interface LineStyle {
  template?: Template;
  color?: boolean;
  /** Replaces symbols by ASCII if needed. It runs before any escaping. */
  toCharset(text: string): string;
}

/**
 * tmux's bar is green by default, and can have any colour. So a healthy figure
 * keeps the bar's own colours, and a problem brings its background with it:
 * black on gold, or white on red. No theme changes these numbered colours.
 */
const TMUX_STYLES: Partial<Record<Severity, string>> = {
  warning: "fg=colour16,bg=colour220",
  critical: "fg=colour231,bg=colour160",
  unknown: "dim",
};

/** zsh has no dim text, and its colour 8 is grey. */
const ZSH_COLORS = { ...SEVERITY_COLORS, unknown: "8" };

/** The line, with its line end. */
export function renderLine(
  items: LineItem[],
  { format, template, color, toCharset }: LineStyle & { format: LineFormat },
): string {
  const pieces = joined(items.map((item) => piecesOf(item, template)), " | ")
    .map(([text, severity]): Piece =>
      color ? [toCharset(text), severity] : [toCharset(text)]
    );
  if (format === "waybar") {
    const tooltip = toCharset(items.map(summaryOf).join("\n"));
    return waybar(items, plainLine(pieces), tooltip);
  }
  return { plain: plainLine, ansi, tmux, zsh }[format](pieces) + "\n";
}

function ansi(pieces: Piece[]): string {
  const view = { columns: null, color: true };
  return pieces.map(([text, severity]) =>
    severity ? paint(text, SEVERITY_COLORS[severity], view) : text
  ).join("");
}

/**
 * In tmux, `#` starts a style or a command, and `##` is the character. With
 * `push-default`, `default` goes back to the style that the user set before us.
 */
function tmux(pieces: Piece[]): string {
  return pieces.map(([raw, severity]) => {
    const text = raw.replaceAll("#", "##");
    const style = severity && TMUX_STYLES[severity];
    return style
      ? `#[push-default]#[${style}]${text}#[default]#[pop-default]`
      : text;
  }).join("");
}

/**
 * In a zsh prompt, `%` starts an escape. With PROMPT_SUBST, so do `$`, `\` and
 * a backtick, and with PROMPT_BANG so does `!`. We cannot see those options, so
 * the line must be right with and without them. `%{%}` prints nothing, and
 * separates a character from the next one. That does not help for a backtick.
 */
function zsh(pieces: Piece[]): string {
  return pieces.map(([raw, severity]) => {
    const text = raw.replaceAll("%", "%%").replace(/[$\\]/g, "$&%{%}")
      .replaceAll("!", "%D{!}").replaceAll("`", "'");
    return severity ? `%F{${ZSH_COLORS[severity]}}${text}%f` : text;
  }).join("");
}

function escape(markup: string): string {
  return markup.replaceAll("&", "&amp;").replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;");
}

/** Waybar takes a line of JSON, and reads its text as Pango markup. */
function waybar(items: LineItem[], text: string, tooltip: string): string {
  const ratios = items.flatMap((one) => "problem" in one ? [] : one.windows)
    .flatMap(({ usedRatio }) => usedRatio ?? []);
  return jsonText({
    text: escape(text),
    tooltip: escape(tooltip),
    class: worstOf(items),
    percentage: ratios.length > 0
      ? parseInt(usedPercent(Math.min(peak(ratios), 1)))
      : undefined,
  }, 0);
}
