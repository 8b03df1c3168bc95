/** A user's own limits on spending, as two more windows of an account. */
import type { Failure } from "../errors.ts";
import { MINUTE } from "../time.ts";
import { type Freshness, freshnessOf, providerTime } from "./freshness.ts";
import type { Notice, Observations, Window } from "./reading.ts";
import { calendarDay, calendarMonth } from "./window_names.ts";
import {
  type WarnAt,
  type WindowStanding,
  windowStandings,
} from "./window_standing.ts";

/** Bills arrive minutes late, so asking more often would tell little. */
export const SPENDING_INTERVAL = MINUTE;

/** The limits for a day and a month in UTC, in USD. */
export interface Budget {
  day?: number;
  month?: number;
}

/** Why the budget that the config seems to give is not known. */
export interface BudgetProblem {
  cause: string;
  fix: string;
}

/** The name of the window for each period of a budget. */
export const BUDGET_WINDOWS = [
  { name: "1d", period: "day" },
  { name: "30d", period: "month" },
] as const;

/**
 * The windows of a reading of what was spent. They have no limit yet, so that a
 * cached reading stays true when the user changes the budget.
 */
export function spendingWindows(
  spent: { day?: number | null; month?: number | null },
  now: number,
): Record<"day" | "month", Window> {
  const withoutLimit = {
    kind: "budget",
    usedRatio: null,
    isSpent: false,
    blocks: false,
  } as const;
  return {
    day: { ...calendarDay(now), ...withoutLimit, spentUsd: spent.day },
    month: { ...calendarMonth(now), ...withoutLimit, spentUsd: spent.month },
  };
}

interface BudgetContext {
  /** The local time. */
  now: number;
  freshMs: number;
  warnAt: WarnAt;
  isAccountBlocked: boolean;
}

/**
 * `known` is what was read of the spending. That is a request of its own, so
 * its figures can count while the plan's do not, and the other way round.
 */
export function budgetStanding(
  budget: Budget,
  known: Observations,
  context: BudgetContext,
): { windows: WindowStanding[]; notices: Notice[]; freshness: Freshness } {
  const freshMs = context.freshMs + SPENDING_INTERVAL;
  const freshness = freshnessOf(known, { ...context, freshMs });
  const now = providerTime(context.now, known.lastGood);
  const { windows: read = [], takenAt = now } = known.lastGood?.reading ?? {};
  const windows = budgetWindows(budget, read, now);
  return {
    windows: windowStandings(windows, { ...context, takenAt, freshness }),
    notices: unknownSpending(windows, freshness.error),
    freshness,
  };
}

function budgetWindows(budget: Budget, read: Window[], now: number): Window[] {
  const present = spendingWindows({}, now);
  return BUDGET_WINDOWS.flatMap(({ name, period }) => {
    const limitUsd = budget[period];
    if (limitUsd === undefined) return [];
    // After midnight, an earlier reading says nothing about the new day.
    const { resetsAt } = present[period];
    const window = read
      .find((one) => one.name === name && one.resetsAt === resetsAt);
    return withLimit(window ?? present[period], limitUsd);
  });
}

function withLimit(window: Window, limitUsd: number): Window {
  const { spentUsd = null } = window;
  const usedRatio = ratioOf(spentUsd, limitUsd);
  const isSpent = usedRatio !== null && usedRatio >= 1;
  return { ...window, spentUsd, limitUsd, usedRatio, isSpent, blocks: isSpent };
}

function ratioOf(spentUsd: number | null, limitUsd: number): number | null {
  // A budget of 0 allows no spending, so it is always spent.
  if (limitUsd === 0) return 1;
  if (spentUsd === null) return null;
  // Rounding makes $4.20 of $10 exactly 0.42 in the JSON.
  return Number((Math.max(0, spentUsd) / limitUsd).toPrecision(15));
}

/** Without this notice, unknown spending would count as within limits. */
function unknownSpending(budgets: Window[], error: Failure | null): Notice[] {
  const notice = { topic: "window", severity: "unknown" } as const;
  if (error) {
    const ownWords = "spending cannot be read";
    return [{ ...notice, reason: spendingFailure(error), ownWords }];
  }
  const unknown = budgets.find(({ usedRatio }) => usedRatio === null);
  if (!unknown) return [];
  return [{ ...notice, reason: `${unknown.name} spending is not known yet` }];
}

export function spendingFailure({ message }: Failure): string {
  return `spending cannot be read: ${message}`;
}

/** The whole problem, with its next step. */
export function budgetProblemText({ cause, fix }: BudgetProblem): string {
  return `The budget is not known, because ${cause}. ${fix}`;
}

/** The notice for a budget that cannot be understood. */
export function unknownBudget({ cause }: BudgetProblem): Notice {
  const ownWords = "the budget is not known";
  const reason = `${ownWords}, because ${cause}`;
  return { topic: "budget", severity: "unknown", reason, ownWords };
}
