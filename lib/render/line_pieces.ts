/** What the line says of one account, before any markup. */
import type { Failure, FailureKind } from "../errors.ts";
import type { Freshness } from "../quota/freshness.ts";
import { isLongTerm, type Severity } from "../quota/reading.ts";
import { CONSEQUENCES } from "../quota/severity.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import {
  creditColor,
  creditText,
  otherFailures,
  windowColor,
} from "./phrases.ts";
import { gauge } from "./text/chart.ts";
import { money, usedPercent } from "./text/numbers.ts";
import { clockTime, span } from "./text/time.ts";
import { SEVERITY_ORDER } from "./text/view.ts";

const BAR_WIDTH = 10;

/** A line of the user's own: text, and the fields to fill in. */
export type Template = (
  | string
  | { field: "name" | "plan" | "balance"; window?: undefined }
  | {
    field:
      | "used"
      | "left"
      | "bar"
      | "reset"
      | "reset_at"
      | "used_usd"
      | "left_usd";
    window: string;
  }
)[];

/** What stands in the line if no account could be loaded. */
interface LoadProblem {
  name: string;
  /** The cause in a few words. */
  problem: string;
  /** The whole cause, and the next step. */
  message: string;
}

export type LineItem = Standing | LoadProblem;

/** Text, and the severity that colours it. */
export type Piece = [text: string, severity?: Severity];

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

export function plainLine(pieces: Piece[]): string {
  return pieces.map(([text]) => text).join("");
}

export function joined(groups: Piece[][], separator: string): Piece[] {
  return groups.flatMap((group, i) =>
    i === 0 ? group : [[separator], ...group]
  );
}

function shortSpan(ms: number): string {
  return span(ms).replace(" ", "");
}

export function piecesOf(item: LineItem, template?: Template): Piece[] {
  const failed = (
    text: string,
  ): Piece[] => [[`${item.name}: `], [text, "unknown"]];
  if ("problem" in item) return failed(item.problem);
  const { error, ageMs, spending } = item;
  const hasFigures = ageMs !== null || spending && spending.ageMs !== null;
  if (error && !hasFigures) {
    return [
      ...failed(shortError(error)),
      ...budgetPieces(item),
      ...pausePieces(item),
    ];
  }
  return [
    ...template ? templatePieces(item, template) : usualPieces(item),
    ...budgetPieces(item),
    ...pausePieces(item),
    ...allStaleMarks(item),
  ];
}

/** `paused until 15:04`, while the hook has paused an agent. */
export function pauseText({ pause, now }: Standing): string {
  if (!pause) return "";
  const { until, cause } = pause;
  if (cause !== null) return `paused: ${cause}`;
  // A reset can come late, and then its time is no longer known.
  return until !== null && until > now
    ? `paused until ${clockTime(until, now)}`
    : "paused until the reset";
}

function budgetPieces({ budgetProblem }: Standing): Piece[] {
  return budgetProblem ? [[" · "], ["budget not known", "unknown"]] : [];
}

function pausePieces(standing: Standing): Piece[] {
  const text = pauseText(standing);
  return text ? [[" · "], [text, "warning"]] : [];
}

export function shortError(error: Failure): string {
  return error.brief ?? SHORT_ERRORS[error.kind];
}

/** `12m old`, or nothing if the figures are current. */
function ageText({ isStale, ageMs }: Freshness): string {
  return isStale && ageMs !== null ? `${shortSpan(ageMs)} old` : "";
}

/**
 * An account's requests usually fail together. So if the main one has a mark,
 * the others get none.
 */
function allStaleMarks(standing: Standing): Piece[] {
  const ofSpending = staleMarks("spending ", standing.spending);
  const isOnlyPlan = standing.spending && ofSpending.length === 0;
  const main = staleMarks(isOnlyPlan ? "plan " : "", standing);
  if (main.length > 0) return main;
  return [...ofSpending, ...staleMarks("balance ", standing.credit)];
}

/** ` (12m old, offline)`, where a figure is old or could not be read. */
function staleMarks(subject: string, freshness?: Freshness): Piece[] {
  if (!freshness) return [];
  const { error } = freshness;
  const marks = [ageText(freshness), error && shortError(error)].filter(
    Boolean,
  );
  return marks.length > 0
    ? [[` (${subject}${marks.join(", ")})`, "unknown"]]
    : [];
}

function usualPieces(standing: Standing): Piece[] {
  const { name, severity, cause, windows } = standing;
  const longTerm = windows.filter(isLongTerm);
  const shown = longTerm.length > 0 ? longTerm : windows;
  const groups = shown.map((window) => windowPieces(window, standing));
  const credit = creditText(standing);
  if (credit) groups.push([[credit, creditColor(standing)]]);
  const isExplained = severity === "ok" ||
    shown.some((window) =>
      window === cause || severity === "unknown" && window.usedRatio === null
    );
  if (!isExplained && !isUnread(standing)) {
    groups.push([[standing.reason, severity]]);
  }
  if (groups.length === 0) groups.push([["no data", "unknown"]]);
  return [[`${name} `], ...joined(groups, " · ")];
}

/** Whether the reason is something unread, which has a mark of its own. */
function isUnread({ failure, budgetProblem, severity }: Standing): boolean {
  return severity === "unknown" && Boolean(failure ?? budgetProblem);
}

/**
 * Fills in the template. A spent window or a problem is added after it, so that
 * no template can hide one.
 */
function templatePieces(standing: Standing, template: Template): Piece[] {
  const { severity, cause, countdowns, reason } = standing;
  const groups = [
    template.map((part): Piece =>
      typeof part === "string" ? [part] : fieldPiece(part, standing)
    ),
  ];
  for (const window of countdowns) {
    if (window.isSpent) groups.push(windowPieces(window, standing));
  }
  if (severity !== "ok" && !cause && !isUnread(standing)) {
    groups.push([[reason, severity]]);
  }
  return joined(groups, " · ");
}

function fieldPiece(
  { field, window: wanted }: Exclude<Template[number], string>,
  standing: Standing,
): Piece {
  if (field === "name") return [standing.name];
  if (field === "plan") return [standing.planName ?? "?"];
  if (field === "balance") return [creditText(standing) || "?"];

  const window = standing.windows.find(({ name }) => name === wanted);
  if (!window || window.usedRatio === null && !window.isSpent) {
    return ["?", "unknown"];
  }
  const { usedRatio, resetsAt, isSpent } = window;
  if (field === "reset") {
    return [resetsAt === null ? "-" : shortSpan(resetsAt - standing.now)];
  }
  if (field === "reset_at") {
    return [resetsAt === null ? "-" : clockTime(resetsAt, standing.now)];
  }
  if (field === "used_usd" || field === "left_usd") {
    const usd = field === "used_usd" ? window.spentUsd : window.leftUsd;
    if (typeof usd !== "number") return ["?", "unknown"];
    return [money(usd), windowColor(window)];
  }
  const color = windowColor(window);
  if (field === "bar") {
    const plain = { columns: null, color: false };
    return [gauge(usedRatio ?? 1, BAR_WIDTH, plain).slice(1, -1), color];
  }
  const used = usedPercent(usedRatio);
  if (field === "used") return [used, color];
  const left = isSpent ? 0 : Math.max(1, 100 - parseInt(used));
  return [`${left}%`, color];
}

export function severityOf(item: LineItem): Severity {
  return "problem" in item ? "unknown" : item.severity;
}

/** The worst severity. It is `ok` only if every account is. */
export function worstOf(items: LineItem[]): Severity {
  const all = items.map(severityOf);
  return SEVERITY_ORDER.find((one) => one !== "ok" && all.includes(one)) ??
    "ok";
}

/** The item's state in a sentence, with the next step after a failure. */
export function summaryOf(item: LineItem): string {
  if ("problem" in item) return `${item.name}: ${item.message}`;
  const age = ageText(item);
  const summary = `${item.name}: ${item.reason}${age && ` (${age})`}`;
  return [summary, ...otherFailures(item)].join("; ");
}

export function windowPieces(
  window: WindowStanding,
  standing: Standing,
): Piece[] {
  const { resetsAt } = window;
  const reset = resetsAt !== null && standing.countdowns.includes(window)
    ? ` ↻${shortSpan(resetsAt - standing.now)}`
    : "";
  return [...usePieces(window), [reset]];
}

export function usePieces(window: WindowStanding): Piece[] {
  const { label, usedRatio, state } = window;
  const words = state === "open" ? "" : ` ${CONSEQUENCES[state] ?? "spent"}`;
  const use = usedPercent(usedRatio) + words;
  return [[`${label} `], [use, windowColor(window)]];
}
