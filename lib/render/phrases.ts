/** What several views say about a window or an account. */
import { spendingFailure } from "../quota/budget.ts";
import { creditFailure } from "../quota/credit.ts";
import { isBudget, type Severity } from "../quota/reading.ts";
import { windowReason } from "../quota/severity.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import { money, moneyList } from "./text/numbers.ts";

/** What follows from credit that has run out. No reply shows a Token Pack. */
export const UNLESS_TOKEN_PACK = "so requests fail unless a Token Pack pays";

/** `$4.20 of $10.00`. It is empty unless it is a budget with a known figure. */
export function budgetDollars(window: WindowStanding): string {
  const { spentUsd, limitUsd } = window;
  if (
    !isBudget(window) || typeof spentUsd !== "number" || limitUsd === undefined
  ) return "";
  return `${money(spentUsd)} of ${money(limitUsd)}`;
}

/**
 * What cannot be read, if the account's reason is about something else. When
 * the main request fails, the others usually fail for the same cause, so they
 * are not told.
 */
export function otherFailures(standing: Standing): string[] {
  const { error, reason, spending, credit, notices } = standing;
  const ofRequests = error ? [error.message] : [
    spending?.error && spendingFailure(spending.error),
    credit?.error && creditFailure(credit.error),
  ];
  const ofBudget = notices.find(({ topic }) => topic === "budget")?.reason;
  return [...ofRequests, ofBudget].flatMap((text) =>
    text && text !== reason ? text : []
  );
}

/** The spent windows that the account's reason does not tell. */
export function otherSpent({ countdowns, cause }: Standing): string[] {
  return countdowns.filter((window) => window.isSpent && window !== cause)
    .map(windowReason);
}

/** An old figure is never green, but a spent window keeps its colour. */
export function windowColor(window: WindowStanding): Severity {
  const { isStale, isSpent, severity } = window;
  return isStale && !isSpent ? "unknown" : severity;
}

/** Credit that is old, low or used up is never green. */
export function creditColor({ credit, block }: Standing): Severity {
  if (block?.by === "account") return "critical";
  if (!credit || credit.isStale) return "unknown";
  const hasSome = credit.balances.some(({ amount }) => amount > 0);
  return hasSome && credit.level !== "low" ? "ok" : "warning";
}

/** The last credit that was read. It is empty if there is none. */
export function creditText({ credit }: Standing): string {
  return moneyList(credit?.balances ?? []);
}
