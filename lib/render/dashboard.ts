/** The screen of `watch`. */
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { peak } from "../sums.ts";
import { gauge } from "./chart.ts";
import { dotted, hanging, pad, truncate, widthOf } from "./layout.ts";
import { plural, usedPercent } from "./numbers.ts";
import { paceText } from "./pace.ts";
import {
  age,
  badge,
  budgets,
  headroom,
  overall,
  statusRows,
} from "./status.ts";
import { countdown } from "./time.ts";
import { paint, type View } from "./view.ts";

const [MIN_GAUGE, MAX_GAUGE] = [10, 40];
const RESET_WIDTH = "resets in 23h 59m 59s".length;
const PACE_WIDTH = "runs out ≈ 2026-04-22 14:05".length;

export interface Dashboard {
  statuses: AccountStatus[];
  /** The time to the next refresh, or `null` while one is under way. */
  refreshInMs: number | null;
  /** What went wrong apart from the accounts. */
  problem: string | null;
  rows: number;
}

/** Gives at most `rows` lines, none wider than the terminal. */
export function renderDashboard(
  { statuses, refreshInMs, problem, rows }: Dashboard,
  view: View & { columns: number },
): string[] {
  const activity = refreshInMs === null
    ? "refreshing…"
    : `refresh ${countdown(refreshInMs, true)}`;
  const footer = [
    ...problem ? hanging("", paint(problem, "red", view), view) : [],
    ...statuses.length > 0 ? [overall(statuses)] : [],
    paint(dotted(activity, "q quits"), "dim", view),
  ];

  const labelWidth = peak(
    statuses.flatMap(budgets).map(({ name }) => widthOf(name)),
  );
  const accounts = statuses.map((one) => accountBlock(one, labelWidth, view));
  // On a short terminal the gaps go first, then the bars, then whole accounts.
  const brief = statusRows(statuses, view);
  const room = Math.max(rows - footer.length, 1);
  const spaced = accounts.flatMap((lines) => [...lines, ""]);
  const body = [spaced, accounts.flat(), brief]
    .find((lines) => lines.length <= room) ??
    [
      ...brief.slice(0, room - 1),
      `… ${plural(brief.length - room + 1, "more line")}`,
    ];
  return [...body, ...footer].slice(0, rows)
    .map((line) => truncate(line, view.columns));
}

function accountBlock(
  status: AccountStatus,
  labelWidth: number,
  view: View & { columns: number },
): string[] {
  const name = paint(truncate(status.name, view.columns >> 2), "bold", view);
  const remarks = dotted(
    status.severity !== "ok" && status.reason,
    age(status),
  );
  const limits = headroom(status);
  return [
    ...hanging(`${name}  ${badge(status, view)}  `, remarks, view),
    ...budgets(status).flatMap((window) =>
      windowRows(window, { now: status.now, labelWidth }, view)
    ),
    ...limits ? hanging("  ", limits, view) : [],
  ].map((line) => line.trimEnd());
}

function windowRows(
  { name, usedRatio, resetsAt, pace }: WindowStatus,
  { now, labelWidth }: { now: number; labelWidth: number },
  view: View & { columns: number },
): string[] {
  const lead = `  ${pad(name, labelWidth)} `;
  const room = view.columns - widthOf(`${lead}[] 100%  `) - RESET_WIDTH;
  const hasPaceColumn = room - PACE_WIDTH - 2 >= MIN_GAUGE;
  const width = Math.max(
    1,
    Math.min(hasPaceColumn ? room - PACE_WIDTH - 2 : room, MAX_GAUGE),
  );
  const bar = usedRatio === null
    ? pad("", width + 2)
    : gauge(usedRatio, width, view);
  const reset = resetsAt === null
    ? ""
    : `resets ${countdown(resetsAt - now, true)}`;
  const row = `${lead}${bar} ${usedPercent(usedRatio).padStart(4)}  ` +
    pad(reset, RESET_WIDTH);
  if (!pace) return [row];
  return hasPaceColumn
    ? [`${row}  ${paceText(pace, view)}`]
    : [row, pad("", widthOf(lead)) + paceText(pace, view)];
}
