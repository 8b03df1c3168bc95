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
  standings: Standing[];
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
  const standings = dashboard.standings.map((standing) => {
    const { error, reason } = standing;
    if (!error) return standing;
    const { message } = fitted(error);
    const shown = reason === error.message ? message : reason;
    return { ...standing, error: { ...error, message }, reason: shown };
  });
  const recent = dashboard.recent.map((line) => firstLine(line, view));
  const activity = refreshInMs === null
    ? "refreshing"
    : `refresh ${countdown(refreshInMs, true)}`;
  const footer = [
    ...problem
      ? hanging("", problem, view).map((line) => paint(line, "red", view))
      : [],
    ...standings.length > 0 ? overall(standings, view) : [],
    paint(dotted(activity, "q quits"), "dim", view),
  ];

  const labelWidth = peak(
    standings.flatMap(shareWindows).map(({ name }) => widthOf(name)),
  );
  const accounts = standings.map((one) => accountBlock(one, labelWidth, view));
  // On a short terminal the gaps go first, then the bars, then whole accounts.
  const brief = statusRows(standings, view);
  const room = Math.max(rows - footer.length, 1);
  const spaced = accounts.flatMap((lines) => [...lines, ""]);
  const layouts = [spaced, accounts.flat(), brief];
  const body =
    layouts.slice(0, 2).find((lines) => lines.length + recent.length <= room) ??
      layouts.find((lines) => lines.length <= room) ??
      mostSevere(standings, room, view);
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
  standings: Standing[],
  room: number,
  view: View & { columns: number },
): string[] {
  const order = ["critical", "warning", "unknown", "ok"];
  const count = standings.length <= room ? room : Math.max(room - 1, 1);
  const kept = standings
    .toSorted((a, b) => order.indexOf(a.severity) - order.indexOf(b.severity))
    .slice(0, count);
  const shown = standings.filter((standing) => kept.includes(standing));
  const more = standings.length - kept.length;
  return [
    ...statusRows(shown, { ...view, columns: null }).map((message, index) =>
      firstLine({ ...shown[index]?.error, message }, view)
    ),
    ...more > 0 ? [`and ${plural(more, "more account")}`] : [],
  ].slice(0, room);
}

function accountBlock(
  standing: Standing,
  labelWidth: number,
  view: View & { columns: number },
): string[] {
  const room = view.columns - "  CRITICAL  ".length;
  const name = paint(truncate(standing.name, room), "bold", view);
  const problem = standing.severity !== "ok" && standing.reason;
  const { command } = standing.error ?? {};
  const message = dotted(
    problem,
    ...otherSpent(standing),
    age(standing),
    ...otherFailures(standing),
  );
  const limits = headroom(standing);
  return [
    ...hanging(
      `${name}  ${badge(standing, view)}  `,
      { message, command },
      view,
    ),
    ...shareWindows(standing).flatMap((window) =>
      windowRows(window, { standing, labelWidth }, view)
    ),
    ...limits ? hanging("  ", limits, view) : [],
  ].map((line) => line.trimEnd());
}

function windowRows(
  window: WindowStanding,
  { standing, labelWidth }: { standing: Standing; labelWidth: number },
  view: View & { columns: number },
): string[] {
  const { name, usedRatio, resetsAt, forecast } = window;
  const lead = `  ${pad(name, labelWidth)} `;
  const room = view.columns - widthOf(`${lead}[] 100%`);
  const reset = resetsAt === null
    ? ""
    : `resets ${countdown(resetsAt - standing.now, true)}`;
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
