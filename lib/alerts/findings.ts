/** Each thing that is wrong with an account, by itself. */
import type { Failure } from "../errors.ts";
import { minimumFor } from "../quota/credit.ts";
import {
  isBudget,
  type Notice,
  NOTICE_TOPICS,
  percentOf,
} from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import {
  ENOUGH_USED,
  isCritical,
  type WindowStanding,
} from "../quota/window_standing.ts";
import { MINUTE } from "../time.ts";

/**
 * A figure must be this many points under its threshold before it has
 * recovered.
 */
const MARGIN = 5;

/**
 * How serious a finding is. `pending` is a failure that is not told yet.
 * `serious` is a lasting failure, or a spent window that does not block.
 */
export const RANK = { pending: 0, warning: 1, serious: 2, critical: 3 };

export const TOPICS = [
  ...NOTICE_TOPICS,
  "pace",
  "read",
  "spending_read",
  "balance_read",
] as const;

/** Plain data, since it is stored once it is told. */
export interface Finding {
  topic: typeof TOPICS[number];
  rank: number;
  /** The name of the window that it is about. */
  window?: string;
  /** With another reset, it is another window, and so another finding. */
  resetsAt?: number | null;
  /** A notice's reason. If that changes, it is told again. */
  reason?: string;
}

/** What is wrong now. After an error, only that and the budget are known. */
export function findingsOf(
  standing: Standing,
): Finding[] {
  const { error, credit, spending, notices, minBalance } = standing;
  const ofWindows = standing.windows.filter((one) => !error || isBudget(one))
    .flatMap(windowFindings);
  if (error) return [failed("read", error), ...ofWindows];

  const found: Finding[] = [];
  for (const { topic, severity, reason } of accountWide(notices)) {
    const rank = severity === "critical" ? RANK.critical : RANK.warning;
    found.push({ topic, rank, reason });
  }
  found.push(...ofWindows);
  if (spending?.error) found.push(failed("spending_read", spending.error));
  if (minBalance && credit?.error) {
    found.push(failed("balance_read", credit.error));
  }
  return found;
}

function failed(topic: Finding["topic"], { isTransient }: Failure): Finding {
  return { topic, rank: isTransient ? RANK.pending : RANK.serious };
}

function windowFindings(
  window: WindowStanding,
): Finding[] {
  const { name, kind, severity, isSpent } = window;
  const resetsAt = kind === "minute" ? null : reportedReset(window);
  const about = { window: name, resetsAt };
  const found: Finding[] = [];
  if (severity === "warning" || severity === "critical") {
    const lesser = isSpent ? RANK.serious : RANK.warning;
    const rank = isCritical(window) ? RANK.critical : lesser;
    found.push({ topic: "window", rank, ...about });
  }
  if (window.isRunningOut) {
    found.push({ topic: "pace", rank: RANK.warning, ...about });
  }
  return found;
}

/** The notices that are not about one window. */
export function accountWide(notices: Notice[]): Notice[] {
  return notices.filter(({ topic }) => topic !== "window");
}

/** The reset as the provider gave it, which is the same in every run. */
export function reportedReset(window?: WindowStanding): number | null {
  return window?.claimedReset ?? window?.resetsAt ?? null;
}

/** Whether two reset times are one window's. Servers round them differently. */
export function isSameReset(a?: number | null, b?: number | null): boolean {
  return Math.abs((a ?? 0) - (b ?? 0)) < 10 * MINUTE;
}

/** The finding's window in this standing. It may have reset since. */
export function windowOf(
  { window }: Finding,
  { windows }: Standing,
): WindowStanding | undefined {
  return windows.find(({ name }) => name === window);
}

/**
 * Whether a finding that was told has not ended, though the standing no longer
 * shows it. Either the standing cannot tell, or the figure is only just under
 * its threshold: use that moves between 69% and 71% gives one alert, not many.
 */
export function isUndecided(
  told: Finding,
  standing: Standing,
): boolean {
  const { error, windows, isPlanless, credit, minBalance } = standing;
  const window = windowOf(told, standing);
  if (window && isBudget(window)) {
    const isUnknown = window.error !== null || window.usedRatio === null;
    return isUnknown || isNearlyTrue(told, window);
  }
  if (error) return true;
  // A budget hides that there is no plan, but the plan has not come back.
  if (told.topic === "plan") return isPlanless === true;
  const balances = credit?.error ? [] : credit?.balances;
  // Credit that had run out may still be gone, if it could not be read.
  if (told.topic === "shortage") return balances?.length === 0;
  if (told.topic === "credit") {
    return standing.payer === "credit" && !balances?.length;
  }
  // Only a run that has a minimum tells of the balance.
  if (told.topic === "balance_read") return minBalance === undefined;
  if (told.topic === "balance") {
    return !balances?.some((balance) => {
      const least = minimumFor(balance, minBalance)?.amount;
      return least !== undefined &&
        balance.amount > least + Math.abs(least) * MARGIN / 100;
    });
  }
  if (told.window === undefined || isPlanless) return false;
  return window ? isNearlyTrue(told, window) : windows.length === 0;
}

/** Whether the window has not reset, and is still close to what was told. */
function isNearlyTrue(told: Finding, window: WindowStanding): boolean {
  const { kind, usedRatio, isSpent, warnAbove, forecast } = window;
  const hasReset = !isSameReset(reportedReset(window), told.resetsAt);
  if (kind !== "minute" && hasReset) return false;
  if (told.topic === "pace") {
    // A window that has stopped filling is no emptier for that.
    if (!forecast) return isSpent || (usedRatio ?? 0) >= ENOUGH_USED;
    return forecast.outlook !== "lasts" ||
      percentOf(forecast.finalRatio) > 100 - MARGIN;
  }
  const threshold = told.rank > RANK.warning ? 100 : warnAbove;
  if (isSpent || usedRatio === null) return false;
  return percentOf(usedRatio) > threshold - MARGIN;
}
