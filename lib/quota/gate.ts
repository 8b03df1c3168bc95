/** Whether an account has room for more work. */
import type { Advice } from "../advice.ts";
import type { Failure } from "../errors.ts";
import { budgetProblemText, spendingFailure } from "./budget.ts";
import { creditFailure, whyUncompared } from "./credit.ts";
import { isAtOrOver, isBudget, type Notice } from "./reading.ts";
import type { Standing } from "./standing.ts";
import { spanOf } from "./window_names.ts";
import {
  isCritical,
  lastReset,
  type WindowStanding,
} from "./window_standing.ts";

export interface Limits {
  /** A window fails at this percentage or above. */
  max: number;
  /** The only windows that `max` applies to. */
  window?: string;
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
  standing: Standing;
  /** The windows that are over the limits. */
  over: WindowStanding[];
  /** What else fails the check: a blocked account, or too little credit. */
  notices: Notice[];
  /** When all of these will have ended, if time alone ends them. */
  clearsAt: number | null;
  error: VerdictError | null;
  /** Why `allowPaid` did not help. */
  unpaid?: "no balance" | "no credit" | "no overage" | "overage not known";
}

const SETTINGS = "budget: { day: 10, month: 200 }";

/** What to do for an account that lacks a plan. */
export const BUDGET_ADVICE: Advice = {
  message:
    `If it lives on credit, give it "min_balance: 5" in the config file, or a limit on its spending: ${SETTINGS}`,
  command: SETTINGS,
};

export function isOverLimits({ over, notices }: Verdict): boolean {
  return over.length + notices.length > 0;
}

export function isPass(verdict: Verdict): boolean {
  return !isOverLimits(verdict) && !verdict.error;
}

/** Whether the verdict depends on the account's credit. */
export function dependsOnCredit(standing: Standing, limits: Limits): boolean {
  const { minBalance, isPlanless, hasOverage } = standing;
  if (minBalance || isPlanless) return true;
  return Boolean(limits.allowPaid && hasOverage) &&
    overLimit(standing, limits).length > 0;
}

export function judge(standing: Standing, limits: Limits): Verdict {
  const { error, credit, block, lacksPlan } = standing;
  const full = overLimit(standing, limits);
  if (error) {
    // Only a budget is known, because it has a request of its own.
    const over = full.filter(isBudget);
    return { standing, error, over, notices: [], clearsAt: lastReset(over) };
  }

  const creditError = dependsOnCredit(standing, limits) ? credit?.error : null;
  const unpaid = limits.allowPaid ? whyCreditCannotPay(standing) : undefined;
  const isPaid = limits.allowPaid && !unpaid;
  // Credit does not refill a per-minute bucket, or raise a budget.
  const over = full.filter(({ kind }) => !isPaid || kind !== "plan");
  // With a minimum of 0, a user whose packs pay can accept an empty balance.
  const notices = standing.notices.filter((notice) =>
    isCritical(notice) || notice.topic === "balance" ||
    notice.topic === "credit" && !credit?.level
  );
  const isEndless = block?.until === null || credit?.level === "low";
  const isClear = over.length + notices.length === 0 && !isPaid;
  const needsPaidUse = lacksPlan || over.some(({ kind }) => kind === "plan");
  return {
    standing,
    over,
    notices,
    clearsAt: isEndless ? null : lastReset(over),
    error: budgetError(standing) ??
      (creditError &&
        { ...creditError, message: creditFailure(creditError) }) ??
      rateLimitError(standing) ??
      uncomparedCredit(standing) ??
      (isClear ? missingData(standing, limits) : null),
    unpaid: needsPaidUse && !creditError && block?.by !== "account"
      ? unpaid
      : undefined,
  };
}

function noData(message: string): VerdictError {
  return { kind: "no_data", message, isTransient: false };
}

function outdated(problem: string): VerdictError {
  const message = `${problem}. Check again`;
  return { kind: "outdated", message, isTransient: true };
}

/** A spent budget fails every check, so no check passes without its figures. */
function budgetError(standing: Standing): VerdictError | undefined {
  const { budgetProblem, spending, windows } = standing;
  if (budgetProblem) return noData(budgetProblemText(budgetProblem));
  if (spending?.error) {
    return { ...spending.error, message: spendingFailure(spending.error) };
  }
  const unknown = windows.find((one) =>
    isBudget(one) && one.usedRatio === null
  );
  return unknown && outdated(`${unknown.name} spending is not known yet`);
}

/** Quota to spare is no pass if the request that read it was itself refused. */
function rateLimitError({ notices }: Standing): VerdictError | undefined {
  if (!notices.some(({ topic }) => topic === "rate_limit")) return;
  const message =
    "The probe was rate limited (HTTP 429). Try again later, or use --wait";
  return { kind: "rate_limit", message, isTransient: true };
}

/** The error for credit that has a minimum, but cannot be compared with it. */
export function uncomparedCredit(standing: Standing): VerdictError | undefined {
  const { credit, minBalance: minimums, failure } = standing;
  if (!minimums || credit?.level || failure) return;
  const cause = whyUncompared(credit, minimums);
  const advice = credit?.balances.length
    ? "Give one for each currency, like 5USD,30CNY"
    : "In the config, give min_balance only to the accounts that report credit";
  return noData(`It cannot be checked: ${cause}. ${advice}`);
}

/** The windows that `max` applies to. */
function judged(
  { windows }: Standing,
  { window: span }: Limits,
): WindowStanding[] {
  return windows.filter((window) =>
    window.kind !== "overage" && (!span || spanOf(window) === span)
  );
}

function overLimit(standing: Standing, limits: Limits): WindowStanding[] {
  const within = judged(standing, limits);
  // `--window` limits only what `--max` applies to. A spent window still fails
  // the check if further requests would be paid from the balance.
  return standing.windows.filter((window) =>
    isCritical(window) || standing.hasBalance && window.isSpent ||
    within.includes(window) && isAtOrOver(window, limits.max)
  );
}

function whyCreditCannotPay(standing: Standing): Verdict["unpaid"] {
  const { hasBalance, isPlanless, hasOverage, windows, credit } = standing;
  if (!isPlanless && !hasOverage) {
    return hasOverage === false ? "no overage" : "overage not known";
  }
  if (!hasBalance) {
    const isUsedUp = windows.some((window) =>
      window.kind === "overage" && (window.usedRatio ?? 0) >= 1
    );
    return isUsedUp ? "no credit" : undefined;
  }
  const amount = credit?.error ? undefined : credit?.balances[0]?.amount;
  if (amount === 0) return "no balance";
  if (amount === undefined || amount < 0) return "no credit";
  return credit?.level === "low" ? "no credit" : undefined;
}

/**
 * Says why an account cannot pass although it is within the limits. Gives
 * `null` if it passes.
 */
function missingData(standing: Standing, limits: Limits): VerdictError | null {
  const { notices, credit, lacksPlan, reason } = standing;
  const windows = judged(standing, limits);
  const lapsed = windows.find(({ usedRatio }) => usedRatio === null);
  if (lapsed) {
    return outdated(`${lapsed.name} has reset since the last reading`);
  }
  const unknown = notices.find(({ topic }) => topic === "unknown_limit");
  if (unknown) {
    return noData(
      `It cannot be checked: ${unknown.reason}. A newer release may know this reply`,
    );
  }
  // A balance beside a plan is a limit only if the user gives it a minimum.
  const isCreditJudged = standing.hasBalance
    ? credit?.level
    : credit?.balances.length;
  if (windows.length > 0 || isCreditJudged) return null;

  const nothing = (missing: string, advice: string) =>
    noData(`There is nothing to check: ${missing}. ${advice}`);
  if (judged(standing, { max: limits.max }).length > 0) {
    return nothing(`no ${limits.window} window`, "Drop --window");
  }
  if (lacksPlan) return nothing(reason, BUDGET_ADVICE.message);
  return notices.some(({ topic }) => topic === "overage")
    ? nothing(reason, "Add --allow-paid to accept that")
    : nothing(reason, "This account reports no quota, so choose another");
}
