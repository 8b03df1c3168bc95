/** The health of every account, a line each. */
import type { Freshness } from "../quota/freshness.ts";
import { BUDGET_ADVICE } from "../quota/gate.ts";
import type { Pace } from "../quota/pace.ts";
import { windowReason } from "../quota/severity.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import { peak } from "../sums.ts";
import {
  budgetDollars,
  creditText,
  otherFailures,
  windowColor,
} from "./phrases.ts";
import {
  blocks,
  dotted,
  hanging,
  pad,
  staysDistinct,
  truncate,
  widthOf,
} from "./text/layout.ts";
import { compact, exactMoney, usedPercent } from "./text/numbers.ts";
import { clockTime, countdown, localTime, span } from "./text/time.ts";
import {
  paint,
  SEVERITY_COLORS,
  SEVERITY_ORDER,
  type View,
} from "./text/view.ts";

export function renderStatus(standings: Standing[], view: View): string[] {
  return blocks(
    statusRows(standings, view),
    standings.filter((one) => one.lacksPlan).flatMap(({ name }) =>
      hanging("", {
        ...BUDGET_ADVICE,
        message: `${name} has no subscription. ${BUDGET_ADVICE.message}`,
      }, view)
    ),
    overall(standings, view),
  );
}

/** The lines of each account. */
export function statusRows(standings: Standing[], view: View): string[] {
  const names = standings.map(({ name }) => name);
  const widest = peak(names.map(widthOf));
  let width = Math.min(widest, Math.floor((view.columns ?? Infinity) / 4));
  while (!staysDistinct(names, width)) width++;
  return standings.flatMap((standing) => {
    const name = pad(truncate(standing.name, width), width);
    const lead = `${name}  ${pad(badge(standing, view), "CRITICAL".length)}  `;
    const uses = shareWindows(standing).map((window) => use(window, view));
    const parts = [...uses, remarks(standing, view)].filter(Boolean);
    const { command } = standing.error ?? {};
    return hanging(lead, { message: parts.join("  "), command }, view);
  });
}

/** The windows that are shown as a share. Per-minute buckets are headroom. */
export function shareWindows({ windows }: Standing): WindowStanding[] {
  return windows.filter(({ kind }) => kind !== "minute");
}

export function badge({ severity }: Standing, view: View): string {
  return paint(severity.toUpperCase(), SEVERITY_COLORS[severity], view);
}

export function overall(standings: Standing[], view: View): string[] {
  const counts = SEVERITY_ORDER.flatMap((severity) => {
    const count = standings.filter((one) => one.severity === severity).length;
    return count > 0 ? `${count} ${severity.toUpperCase()}` : [];
  });
  const line = `Overall: ${counts.join(", ")}`;
  return widthOf(line) <= (view.columns ?? Infinity)
    ? [line]
    : ["Overall:", ...hanging("", counts.join(", "), view)];
}

function use(window: WindowStanding, view: View): string {
  const text = `${window.name} ${usedPercent(window.usedRatio).padStart(4)}`;
  const severity = windowColor(window);
  return severity === "ok"
    ? text
    : paint(text, SEVERITY_COLORS[severity], view);
}

function remarks(standing: Standing, view: View): string {
  const { severity, reason, countdowns, cause } = standing;
  const isReasonTold = severity === "ok" || cause && countdowns.includes(cause);
  return dotted(
    !isReasonTold && reason,
    ...countdowns.map((window) => resetText(window, standing)),
    ...forecasts(standing, view),
    headroom(standing),
    age(standing),
    ...otherFailures(standing),
  );
}

/** `5h resets in 2h 13m`, or `5h spent, on paid credit, resets in 47m`. */
function resetText(window: WindowStanding, { cause, now }: Standing): string {
  const { name, isSpent, resetsAt } = window;
  const reset = resetsAt === null ? "" : `resets ${countdown(resetsAt - now)}`;
  if (!isSpent && window !== cause) return reset && `${name} ${reset}`;
  return windowReason(window) + (reset && `, ${reset}`);
}

/** The windows that are running out, each with the time. */
function forecasts({ windows, now }: Standing, view: View): string[] {
  return windows.flatMap(({ name, isRunningOut, forecast }) => {
    if (!isRunningOut || !forecast?.runsOutAt) return [];
    const time = clockTime(forecast.runsOutAt, now);
    return paint(`${name} runs out ≈ ${time}`, "yellow", view);
  });
}

/**
 * A budget's dollars, the credit, what is left of per-minute limits, and what
 * the call cost.
 */
export function headroom(standing: Standing): string {
  const { windows, costUsd } = standing;
  const credit = creditText(standing);
  // Where there is a bucket for all tokens, it is the tightest of them.
  const hasTotal = windows.some(({ name }) => name === "tokens");
  const buckets = windows.flatMap(({ name, counts }) => {
    if (!counts || hasTotal && name.endsWith("_tokens")) return [];
    const unit = name.replace("tokens", "tok").replace("requests", "req")
      .replace("put_", "-");
    const short = (count: number) =>
      count < 10_000 ? count : compact(count).replace(/\.0+(?=\D)/, "");
    return `${short(counts.remaining)}/${short(counts.limit)} ${unit}`;
  });
  const dollars = windows.flatMap((window) => {
    const text = budgetDollars(window);
    return text ? `${text} ${budgetPeriod(window)}` : [];
  });
  return dotted(
    ...dollars,
    credit && `${credit} credit`,
    buckets.length > 0 && `${buckets.join(", ")} left per min`,
    costUsd !== undefined && `${exactMoney(costUsd)}/call`,
  );
}

/** A budget's day and month are UTC's, which may not be the user's own. */
function budgetPeriod({ name, resetsAt }: WindowStanding): string {
  const period = name === "1d" ? "today" : "this month";
  const endsAtMidnight = resetsAt && localTime(resetsAt).endsWith("00:00");
  return endsAtMidnight ? period : `${period} (UTC)`;
}

/** The age of the stale figures, and nothing for current ones. */
export function age(standing: Standing): string {
  const { spending, credit } = standing;
  return ageOf("", standing) ||
    dotted(ageOf("spending ", spending), ageOf("credit ", credit));
}

function ageOf(subject: string, freshness?: Freshness): string {
  if (!freshness?.isStale || freshness.ageMs === null) return "";
  return `${subject}${span(freshness.ageMs)} old`;
}

export function paceText({ outlook, runsOutAt }: Pace, view: View): string {
  if (runsOutAt === null) {
    return outlook === "lasts" ? "lasts until reset" : "may not last";
  }
  return paint(`runs out ≈ ${localTime(runsOutAt)}`, "yellow", view);
}
