/** Whether an account has room for more work. */
import type { Advice } from "../advice.ts";
import type { Failure } from "../errors.ts";
import { type AccountStatus, countedWindows } from "./account_status.ts";
import { spendingFailure } from "./budget.ts";
import { balancesOf, isLowBalance } from "./credit.ts";
import { isAtOrOver, isBudget, type Money } from "./reading.ts";
import type { WindowStatus } from "./severity.ts";
import { spanOf } from "./window_names.ts";

export interface Limits {
  /** A window fails at this percentage or above. */
  max: number;
  /** The only windows that `max` applies to. */
  window?: string;
  /** The least credit, in each currency that is checked. */
  minBalance?: Money[];
  /** Whether a full plan still passes if paid credit can take over. */
  allowPaid?: boolean;
}

/** `outdated`: a window has reset, and it is too soon to ask again. */
type VerdictError = Failure | {
  kind: "no_data" | "outdated";
  message: string;
  isTransient: boolean;
};

export interface Verdict {
  name: string;
  /** The windows that are over the limits. */
  over: WindowStatus[];
  /** Why the account itself is refused, if it is. */
  refusedFor?: string;
  /** The credit, if it is too low. */
  lowBalance?: Money[];
  /** When all of these will have ended, if time alone ends them. */
  clearsAt: number | null;
  /** The present moment on the provider's clock. */
  now: number;
  error: VerdictError | null;
  /** Why `allowPaid` did not help. */
  unpaid?: "no balance" | "no credit" | "no overage" | "overage not known";
}

export function isOverLimits(
  { over, refusedFor, lowBalance }: Verdict,
): boolean {
  return over.length > 0 || (refusedFor ?? lowBalance) !== undefined;
}

export function isPass(verdict: Verdict): boolean {
  return !isOverLimits(verdict) && !verdict.error;
}

/** Whether the verdict depends on the account's credit. */
export function needsCredit(status: AccountStatus, limits: Limits): boolean {
  if (limits.minBalance !== undefined) return true;
  return Boolean(limits.allowPaid && status.hasOverage) &&
    (lacksPlan(status) || overLimit(status, limits).length > 0);
}

const BUDGET_LINE = "budget: { day: 10, month: 200 }";

/** What to do for an account that {@linkcode lacksPlan}. */
export const BUDGET_ADVICE: Advice = {
  message:
    `To limit its spending, add a line like this to the account in the config file: ${BUDGET_LINE}`,
  command: BUDGET_LINE,
};

/** With a budget, an account needs no plan. */
export function lacksPlan({ isPlanless, spending }: AccountStatus): boolean {
  return isPlanless === true && spending === undefined;
}

export function judge(status: AccountStatus, limits: Limits): Verdict {
  const { name, now, error, credit } = status;
  // After an error, only a budget is known. It has a request of its own.
  if (error) {
    const over = overLimit(status, limits);
    return { name, now, error, over, clearsAt: lastReset(over) };
  }

  const creditError = needsCredit(status, limits) ? credit?.error : null;
  const unpaid = limits.allowPaid
    ? whyCreditCannotPay(status, limits)
    : undefined;
  const isPaid = limits.allowPaid && !unpaid;
  // Credit does not refill a per-minute bucket, or raise a budget.
  const over = overLimit(status, limits).filter(({ kind }) =>
    !isPaid || kind !== "plan"
  );
  const lowBalance = isLowBalance(status, limits.minBalance)
    ? balancesOf(status)
    : undefined;
  const hasOtherCause = lowBalance !== undefined || status.isAccountBlocked;
  const isClear = over.length === 0 && !hasOtherCause && !isPaid;
  const needsPaidUse = lacksPlan(status) ||
    over.some(({ kind }) => kind === "plan");
  return {
    name,
    over,
    refusedFor: status.isAccountBlocked ? status.reason : undefined,
    lowBalance,
    clearsAt: hasOtherCause ? null : lastReset(over),
    now,
    error: unknownSpending(status) ?? creditError ?? rateLimitError(status) ??
      (isClear ? missingData(status, limits) : null),
    unpaid: needsPaidUse && !creditError ? unpaid : undefined,
  };
}

/** When all of the windows will have reset, or `null` if that is not known. */
export function lastReset(windows: WindowStatus[]): number | null {
  const ends = windows.map(({ resetsAt }) => resetsAt ?? NaN);
  return ends.length > 0 && Math.max(...ends) || null;
}

/** A spent budget fails every check, so no check passes without its figure. */
function unknownSpending(
  { spending, windows }: AccountStatus,
): VerdictError | undefined {
  if (spending?.error) {
    return { ...spending.error, message: spendingFailure(spending.error) };
  }
  const unknown = windows.find((one) =>
    isBudget(one) && one.usedRatio === null
  );
  if (!unknown) return;
  const message = `${unknown.name} spending is not known yet. Check again`;
  return { kind: "outdated", message, isTransient: true };
}

/** Quota to spare is no pass if the request that read it was itself refused. */
function rateLimitError({ notices }: AccountStatus): VerdictError | undefined {
  if (!notices.some(({ topic }) => topic === "rate_limit")) return;
  const message =
    "The probe was rate limited (HTTP 429). Try again later, or use --wait";
  return { kind: "rate_limit", message, isTransient: true };
}

/** The windows that `max` applies to. */
function judged(
  status: AccountStatus,
  { window: span }: Limits,
): WindowStatus[] {
  return countedWindows(status).filter((window) =>
    window.kind !== "overage" &&
    (!span || spanOf(window) === span)
  );
}

function overLimit(status: AccountStatus, limits: Limits): WindowStatus[] {
  const within = judged(status, limits);
  // `--window` limits only what `--max` applies to. A spent window still fails
  // the check if further requests would be paid from the balance.
  return countedWindows(status).filter((window) =>
    window.blocks ||
    status.hasBalance && window.isSpent ||
    within.includes(window) && isAtOrOver(window, limits.max)
  );
}

function whyCreditCannotPay(
  status: AccountStatus,
  { minBalance }: Limits,
): Verdict["unpaid"] {
  const { hasOverage, hasBalance, windows } = status;
  if (!hasOverage) {
    return hasOverage === false ? "no overage" : "overage not known";
  }
  const [balance] = balancesOf(status);
  if (hasBalance && balance?.amount === 0) return "no balance";
  const hasCredit = hasBalance
    ? balance && balance.amount > 0 && !isLowBalance(status, minBalance)
    : windows.every(({ kind, usedRatio }) =>
      kind !== "overage" || usedRatio === null || usedRatio < 1
    );
  return hasCredit ? undefined : "no credit";
}

/**
 * Says why an account cannot pass although it is within the limits. Gives
 * `null` if it passes.
 */
function missingData(
  status: AccountStatus,
  limits: Limits,
): VerdictError | null {
  const windows = judged(status, limits);
  const lapsed = windows.find(({ usedRatio }) => usedRatio === null);
  if (lapsed) {
    const message =
      `${lapsed.name} has reset since the last reading. Check again`;
    return { kind: "outdated", message, isTransient: true };
  }
  const unknown = status.notices.find(({ topic }) => topic === "unknown_limit");
  if (unknown) {
    const message =
      `It cannot be checked: ${unknown.reason}. A newer release may know this reply`;
    return { kind: "no_data", message, isTransient: false };
  }
  const hasCredit = status.credit
    ? limits.minBalance !== undefined
    : balancesOf(status).length > 0;
  if (windows.length > 0 || hasCredit) return null;

  const isNarrowed = judged(status, { max: limits.max }).length > 0;
  const [missing, advice] = isNarrowed
    ? [`no ${limits.window} window`, "Drop --window"]
    : status.isPlanless && status.hasBalance
    ? [
      status.reason,
      `To check its balance, add --min-balance. ${BUDGET_ADVICE.message}`,
    ]
    : status.notices.some(({ topic }) => topic === "overage")
    ? [status.reason, "Add --allow-paid to accept that"]
    : [status.reason, "This account reports no quota, so choose another"];
  const message = `There is nothing to check: ${missing}. ${advice}`;
  return { kind: "no_data", message, isTransient: false };
}
