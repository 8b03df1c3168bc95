/** Each thing that is wrong with an account, by itself. */
import type { AccountStatus } from "../quota/account_status.ts";
import { balancesOf, isLowBalance, minimumFor } from "../quota/credit.ts";
import { type Money, type Notice, percentOf } from "../quota/reading.ts";
import type { WindowStatus } from "../quota/severity.ts";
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

/** Plain data, since it is stored once it is told. */
export interface Finding {
  topic: Notice["topic"] | "pace" | "read" | "balance_read" | "balance";
  rank: number;
  /** The name of the window that it is about. */
  window?: string;
  /** With another reset, it is another window, and so another finding. */
  resetsAt?: number | null;
  /** A notice's reason. If that changes, it is told again. */
  reason?: string;
}

/** What is wrong now. After an error, only the error is known. */
export function findingsOf(
  status: AccountStatus,
  minBalance?: Money[],
): Finding[] {
  const { error, credit, windows, notices, isPlanless, severity } = status;
  const failed = (topic: Finding["topic"], isTransient: boolean) => ({
    topic,
    rank: isTransient ? RANK.pending : RANK.serious,
  });
  if (error) return [failed("read", error.isTransient)];

  const found: Finding[] = [];
  for (const { topic, severity, reason } of accountWide(notices)) {
    const rank = severity === "critical" ? RANK.critical : RANK.warning;
    found.push({ topic, rank, reason });
  }
  for (const window of isPlanless ? [] : windows) {
    const { name, kind, isSpent, blocks, usedRatio, pace } = window;
    const resetsAt = kind === "minute" ? null : window.resetsAt;
    const about = { window: name, resetsAt };
    const rank = blocks ? RANK.critical : isSpent ? RANK.serious : RANK.warning;
    if (window.severity !== "ok") {
      found.push({ topic: "window", rank, ...about });
    }
    // While requests are refused, no window is filling.
    const isHalfUsed = usedRatio !== null && usedRatio >= 0.5;
    if (pace?.runsOutAt && isHalfUsed && severity !== "critical") {
      found.push({ topic: "pace", rank: RANK.warning, ...about });
    }
  }
  if (credit?.error) {
    found.push(failed("balance_read", credit.error.isTransient));
  } else if (isLowBalance(status, minBalance)) {
    found.push({ topic: "balance", rank: RANK.warning });
  }
  return found;
}

/**
 * The notices that are not about one window. A notice that release 0.2 cached
 * has no topic, and is left out.
 */
export function accountWide(notices: Notice[]): Notice[] {
  return notices.filter(({ topic }) => topic && topic !== "window");
}

/** Whether two reset times are one window's. Servers round them differently. */
export function isSameReset(a?: number | null, b?: number | null): boolean {
  return Math.abs((a ?? 0) - (b ?? 0)) < 10 * MINUTE;
}

/** The finding's window in this status. It may have reset since. */
export function windowOf(
  { window }: Finding,
  { windows }: AccountStatus,
): WindowStatus | undefined {
  return windows.find(({ name }) => name === window);
}

/**
 * Whether a finding that was told has not ended, though the status no longer
 * shows it. Either the status cannot tell, or the figure is only just under its
 * threshold: use that moves between 69% and 71% gives one alert, not many.
 */
export function isUndecided(
  told: Finding,
  status: AccountStatus,
  minBalance?: Money[],
): boolean {
  const { error, windows, isPlanless } = status;
  if (error) return true;
  // Only a run with --min-balance asks for the balance.
  if (told.topic === "balance_read") return status.credit === undefined;
  if (told.topic === "balance") {
    return !balancesOf(status).some((balance) => {
      const least = minimumFor(balance, minBalance)?.amount;
      return least !== undefined &&
        balance.amount > least + Math.abs(least) * MARGIN / 100;
    });
  }
  if (told.window === undefined || isPlanless) return false;
  const window = windowOf(told, status);
  if (!window) return windows.length === 0;

  const { kind, resetsAt, usedRatio, isSpent, warnAbove, pace } = window;
  if (kind !== "minute" && !isSameReset(resetsAt, told.resetsAt)) return false;
  if (told.topic === "pace") {
    if (!pace) return isSpent;
    return pace.outlook !== "lasts" ||
      percentOf(pace.finalRatio) > 100 - MARGIN;
  }
  const threshold = told.rank > RANK.warning ? 100 : warnAbove;
  if (isSpent || usedRatio === null) return false;
  return percentOf(usedRatio) > threshold - MARGIN;
}
