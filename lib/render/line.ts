/** One line for a prompt or a status bar, in each host's own markup. */
import type { FailureKind } from "../errors.ts";
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import type { Severity } from "../quota/reading.ts";
import { peak } from "../sums.ts";
import { jsonText } from "./json.ts";
import { usedPercent } from "./numbers.ts";
import { span } from "./time.ts";
import { GRAVEST_FIRST, paint, SEVERITY_COLORS } from "./view.ts";

type LineFormat = "plain" | "ansi" | "tmux" | "waybar";

/** An account's status or, where there is none, a name and what went wrong. */
export type LineItem = AccountStatus | { name: string; problem: string };

/** Text, and the severity that colours it. */
type Piece = [text: string, severity?: Severity];

const SHORT_ERRORS: Record<FailureKind, string> = {
  auth: "key refused",
  rate_limit: "rate limited",
  network: "offline",
  timeout: "no reply",
  permission: "not permitted",
  not_found: "not found",
  server: "server error",
  rejected: "refused",
  unexpected_reply: "bad reply",
};

/** The line, with its line end. */
export function renderLine(
  items: LineItem[],
  { format, spell }: { format: LineFormat; spell(text: string): string },
): string {
  const pieces = joined(items.map(piecesOf), " | ").map((
    [text, severity],
  ): Piece => [spell(text), severity]);
  if (format === "waybar") return waybar(items, plain(pieces));
  return { plain, ansi, tmux }[format](pieces) + "\n";
}

function joined(groups: Piece[][], separator: string): Piece[] {
  return groups.flatMap((group, i) =>
    i === 0 ? group : [[separator], ...group]
  );
}

function shortSpan(ms: number): string {
  return span(ms).replace(" ", "");
}

function piecesOf(item: LineItem): Piece[] {
  if ("problem" in item) return [[`${item.name}: `], [item.problem, "unknown"]];
  const { name, severity, error, isStale, ageMs, cause } = item;
  const failure = error &&
    (error.brief ?? SHORT_ERRORS[error.kind]);
  if (ageMs === null) return piecesOf({ name, problem: failure! });

  const plan = item.windows.filter(({ kind }) => kind === "plan");
  const shown = plan.length > 0 ? plan : item.windows;
  const groups = shown.map((window) => windowPieces(window, item));
  const isExplained = severity === "ok" ||
    shown.some((window) => window === cause || severity === "unknown");
  if (!isExplained && !error) groups.push([[item.reason, severity]]);
  if (groups.length === 0) groups.push([["no data", "unknown"]]);

  const marks = [`${shortSpan(ageMs)} old`, ...failure ? [failure] : []];
  return [
    [`${name} `],
    ...joined(groups, " · "),
    ...isStale ? [[` (${marks.join(", ")})`, "unknown"] as Piece] : [],
  ];
}

function windowPieces(window: WindowStatus, status: AccountStatus): Piece[] {
  const { name, kind, usedRatio, resetsAt, isSpent, blocks } = window;
  // While a window is spent, no other window's reset would change anything.
  const timed = status.spent?.name ?? "5h";
  const reset = resetsAt !== null && name === timed
    ? ` ↻${shortSpan(resetsAt - status.now)}`
    : "";
  const use = usedPercent(usedRatio) +
    (isSpent ? ` ${spentWord(window, status)}` : "");
  return [
    [kind === "minute" ? `${name}/min ` : `${name} `],
    [use, status.error && !blocks ? "unknown" : window.severity],
    [reset],
  ];
}

/** Only where we know that credit does not take over is "spent" a block. */
function spentWord(
  { blocks }: WindowStatus,
  { hasOverage }: AccountStatus,
): string {
  return blocks && hasOverage === false ? "blocked" : "spent";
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

/** Waybar takes a line of JSON, and reads its text as Pango markup. */
function waybar(items: LineItem[], text: string): string {
  const escape = (raw: string) =>
    raw.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(
      ">",
      "&gt;",
    );
  const severities = items.map((one) =>
    "problem" in one ? "unknown" : one.severity
  );
  const ratios = items.flatMap((one) => "problem" in one ? [] : one.windows)
    .flatMap(({ usedRatio }) => usedRatio ?? []);
  const tooltip = items.map((one) =>
    `${one.name}: ${"problem" in one ? one.problem : one.reason}`
  );
  return jsonText({
    text: escape(text),
    tooltip: escape(tooltip.join("\n")),
    class: GRAVEST_FIRST.find((one) =>
      one !== "ok" && severities.includes(one)
    ) ?? "ok",
    percentage: ratios.length > 0
      ? parseInt(usedPercent(Math.min(peak(ratios), 1)))
      : undefined,
  }, 0);
}
