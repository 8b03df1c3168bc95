/** One status from all the requests that were made for an account. */
import {
  type AccountStatus,
  accountStatus,
  creditStatus,
  type Moment,
} from "./account_status.ts";
import { type Budget, withBudget } from "./budget.ts";
import type { Observations } from "./reading.ts";

/** What is known from each request. One that is not needed is absent. */
export interface Known {
  quota: Observations;
  credit?: Observations;
  spending?: Observations;
}

export function fullStatus(
  account: { name: string; provider: string; budget?: Budget },
  { quota, credit, spending }: Known,
  moment: Moment,
): AccountStatus {
  const status = accountStatus(account, quota, moment);
  if (credit) {
    status.credit = creditStatus(credit, moment);
    // Without a plan, the credit is what the account has left, so it is shown.
    if (status.isPlanless) status.balances = credit.lastGood?.reading?.balances;
  }
  const error = status.missedCredit?.error;
  if (error) {
    status.credit = { balances: [], error, ageMs: null, isStale: false };
  }
  const { budget } = account;
  if (!budget || !spending) return status;
  return withBudget(status, { budget, known: spending }, moment);
}
