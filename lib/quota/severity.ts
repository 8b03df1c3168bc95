/** The severity of an account, and its reason. */
import type { Failure } from "../errors.ts";
import type { Credit } from "./credit.ts";
import { isBudget, type Notice, type Severity } from "./reading.ts";
import {
  isCritical,
  type WindowStanding,
  worstWindow,
} from "./window_standing.ts";

export interface Assessment {
  severity: Severity;
  reason: string;
  /** The window that `reason` is about, if it is about one. */
  cause?: WindowStanding;
}

interface Findings {
  windows: WindowStanding[];
  notices: Notice[];
  error: Failure | null;
  credit?: Credit;
}

/** What follows from a spent window, where that is known. */
export const CONSEQUENCES: Partial<Record<WindowStanding["state"], string>> = {
  blocked: "blocked",
  on_credit: "on paid credit",
};

/**
 * Gives the most severe finding. Without figures, that is never `ok`. After an
 * error, what blocked calls is taken to block them still. A budget still counts
 * too, because it has a request of its own.
 */
export function assess(
  { windows, notices, error, credit }: Findings,
): Assessment {
  function notice(severity: Severity): Assessment | undefined {
    const found = notices.find((one) => one.severity === severity);
    return found && { severity, reason: found.reason };
  }
  const cause = worstWindow(
    windows.filter((one) => !error || isBudget(one) || isCritical(one)),
  );
  const worst = cause &&
    { severity: cause.severity, reason: windowReason(cause), cause };

  const critical = notice("critical");
  if (critical) return critical;
  if (worst && isCritical(worst)) return worst;
  if (error) return worst ?? { severity: "unknown", reason: error.message };
  const problem = notice("warning") ?? worst ?? notice("unknown");
  if (problem) return problem;
  if (windows.some(({ kind }) => kind !== "overage")) {
    return { severity: "ok", reason: "within limits" };
  }
  return credit?.balances.length
    ? { severity: "ok", reason: "has credit" }
    : { severity: "unknown", reason: "no quota data in the reply" };
}

/** `5h above 70%`, or `5h spent, on paid credit`. */
export function windowReason(window: WindowStanding): string {
  const { isSpent, warnAbove, state } = window;
  const use = isSpent ? spentWord(window) : `above ${warnAbove}%`;
  const consequence = CONSEQUENCES[state];
  return `${windowTitle(window)} ${use}${
    consequence ? `, ${consequence}` : ""
  }`;
}

/** The window's name in a sentence: `5h`, `tokens/min` or `1d budget`. */
export function windowTitle({ label, kind }: WindowStanding): string {
  return kind === "budget" ? `${label} budget` : label;
}

/** A provider can reject a window that it does not report as used up. */
export function spentWord({ usedRatio }: WindowStanding): string {
  return usedRatio !== null && usedRatio >= 1 ? "spent" : "rejected";
}
