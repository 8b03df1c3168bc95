/** The screen of `watch`. */
import type { Advice } from "../advice.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import { peak } from "../sums.ts";
import { otherFailures, otherSpent, windowColor } from "./phrases.ts";
import {
  age,
  badge,
  headroom,
  overall,
  paceText,
  shareWindows,
  statusRows,
} from "./status.ts";
import { gauge } from "./text/chart.ts";
import {
  beforeOverflow,
  dotted,
  hanging,
  pad,
  truncate,
  widthOf,
  wrap,
} from "./text/layout.ts";
import { plural, usedPercent } from "./text/numbers.ts";
import { countdown } from "./text/time.ts";
import { paint, SEVERITY_COLORS, type View } from "./text/view.ts";

const MIN_GAUGE = 10;
const MAX_GAUGE = 40;
const RESET_WIDTH = "resets in 23h 59m 59s".length;
const PACE_WIDTH = "runs out ≈ 2026-04-22 14:05".length;

export interface Dashboard {
  statuses: Standing[];
  /** The time to the next refresh, or `null` while one is under way. */
  refreshInMs: number | null;
  /** What went wrong apart from the accounts. */
  problem: Advice | null;
  /** The last few events, the newest last. */
  recent: Advice[];
  rows: number;
}

/** Gives at most `rows` lines, none wider than the terminal. */
export function renderDashboard(
  dashboard: Dashboard,
  view: View & { columns: number },
): string[] {
  const { refreshInMs, rows } = dashboard;
  // The screen cannot wrap a long command or path, and half of one is harmful.
  const fitted = (advice: Advice): Advice => {
    const start = beforeOverflow(advice, view.columns);
    if (start === advice.message) return advice;
    return { message: `${start} … (see zenmux-usage status)` };
  };
  const problem = dashboard.problem && fitted(dashboard.problem);
  const statuses = dashboard.statuses.map((status) => {
    const { error, reason } = status;
    if (!error) return status;
    const { message } = fitted(error);
    const shown = reason === error.message ? message : reason;
    return { ...status, error: { ...error, message }, reason: shown };
  });
  const recent = dashboard.recent.map((line) => firstLine(line, view));
  const activity = refreshInMs === null
    ? "refreshing"
    : `refresh ${countdown(refreshInMs, true)}`;
  const footer = [
    ...problem
      ? hanging("", problem, view).map((line) => paint(line, "red", view))
      : [],
    ...statuses.length > 0 ? overall(statuses, view) : [],
    paint(dotted(activity, "q quits"), "dim", view),
  ];

  const labelWidth = peak(
    statuses.flatMap(shareWindows).map(({ name }) => widthOf(name)),
  );
  const accounts = statuses.map((one) => accountBlock(one, labelWidth, view));
  // On a short terminal the gaps go first, then the bars, then whole accounts.
  const brief = statusRows(statuses, view);
  const room = Math.max(rows - footer.length, 1);
  const spaced = accounts.flatMap((lines) => [...lines, ""]);
  const layouts = [spaced, accounts.flat(), brief];
  const body =
    layouts.slice(0, 2).find((lines) => lines.length + recent.length <= room) ??
      layouts.find((lines) => lines.length <= room) ??
      mostSevere(statuses, room, view);
  // Events get the rows that the accounts leave.
  const spare = room - body.length;
  const events = spare > 0
    ? recent.slice(-spare).map((line) => paint(line, "dim", view))
    : [];
  return [...body, ...events, ...footer].slice(0, rows)
    .map((line) => truncate(line, view.columns));
}

/** As much as fits on one line, cut between words. */
function firstLine(text: Advice, { columns }: { columns: number }): string {
  if (widthOf(text.message) <= columns) return text.message;
  return `${wrap(text, columns - 1)[0]}…`;
}

/** One line for each of the most severe accounts, as many as fit. */
function mostSevere(
  statuses: Standing[],
  room: number,
  view: View & { columns: number },
): string[] {
  const order = ["critical", "warning", "unknown", "ok"];
  const count = statuses.length <= room ? room : Math.max(room - 1, 1);
  const kept = statuses
    .toSorted((a, b) => order.indexOf(a.severity) - order.indexOf(b.severity))
    .slice(0, count);
  const shown = statuses.filter((status) => kept.includes(status));
  const more = statuses.length - kept.length;
  return [
    ...statusRows(shown, { ...view, columns: null }).map((message, index) =>
      firstLine({ ...shown[index]?.error, message }, view)
    ),
    ...more > 0 ? [`and ${plural(more, "more account")}`] : [],
  ].slice(0, room);
}

function accountBlock(
  status: Standing,
  labelWidth: number,
  view: View & { columns: number },
): string[] {
  const room = view.columns - "  CRITICAL  ".length;
  const name = paint(truncate(status.name, room), "bold", view);
  const problem = status.severity !== "ok" && status.reason;
  const { command } = status.error ?? {};
  const message = dotted(
    problem,
    ...otherSpent(status),
    age(status),
    ...otherFailures(status),
  );
  const limits = headroom(status);
  return [
    ...hanging(`${name}  ${badge(status, view)}  `, { message, command }, view),
    ...shareWindows(status).flatMap((window) =>
      windowRows(window, { status, labelWidth }, view)
    ),
    ...limits ? hanging("  ", limits, view) : [],
  ].map((line) => line.trimEnd());
}

function windowRows(
  window: WindowStanding,
  { status, labelWidth }: { status: Standing; labelWidth: number },
  view: View & { columns: number },
): string[] {
  const { name, usedRatio, resetsAt, forecast } = window;
  const lead = `  ${pad(name, labelWidth)} `;
  const room = view.columns - widthOf(`${lead}[] 100%`);
  const reset = resetsAt === null
    ? ""
    : `resets ${countdown(resetsAt - status.now, true)}`;
  const cells = [
    pad(reset, RESET_WIDTH),
    forecast ? paceText(forecast, view) : "",
  ];
  // The cells that would leave the gauge too short go under it.
  const needs = [0, RESET_WIDTH + 2, RESET_WIDTH + PACE_WIDTH + 4];
  const fitting = needs.findLastIndex((need) => room - need >= MIN_GAUGE);
  const beside = Math.max(0, fitting);
  const width = Math.max(1, Math.min(room - needs[beside]!, MAX_GAUGE));
  const barColor = SEVERITY_COLORS[windowColor(window)];
  const bar = gauge(usedRatio, width, { ...view, barColor });
  return [
    [
      `${lead}${bar} ${usedPercent(usedRatio).padStart(4)}`,
      ...cells.slice(0, beside),
    ].join("  "),
    ...cells.slice(beside).filter((cell) => cell.trim()).map((cell) =>
      pad("", widthOf(lead)) + cell
    ),
  ];
}
