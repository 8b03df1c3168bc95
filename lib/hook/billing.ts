/** Whether an agent's calls spend an account's plan, or cost money. */
import type { Account } from "../providers/account.ts";
import { budgetOf, type ProviderName, PROVIDERS } from "../providers/table.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { onlyBudget, withoutBudget } from "../quota/budget.ts";
import type { WindowStatus } from "../quota/severity.ts";

interface Payer {
  paysAsYouGo: boolean;
}

/** Whether none of the agent's calls count towards this provider's windows. */
export function bypassesPlan(
  { provider }: { provider: string },
  { paysAsYouGo }: Payer,
): boolean {
  return paysAsYouGo &&
    PROVIDERS[provider as ProviderName].payAsYouGo !== undefined;
}

/** Whether the account has any window that could limit this agent. */
export function canLimit(account: Account, payer: Payer): boolean {
  return !bypassesPlan(account, payer) || budgetOf(account) !== undefined;
}

/** Whether the user has chosen to pay beyond the plan, up to a limit. */
export function paysUpToBudget(account: Account): boolean {
  return account.provider === "zenmux" && account.extraUsage === true &&
    account.budget !== undefined;
}

/** The status with only the windows that the agent's next call would spend. */
export function statusForAgent(
  status: AccountStatus,
  payer: Payer,
): AccountStatus {
  if (bypassesPlan(status, payer)) return onlyBudget(status);
  const costsMoney = status.isPlanless || windowsOnCredit(status).length > 0;
  return costsMoney ? status : withoutBudget(status);
}

/** The plan's spent windows, if Extra Usage has taken over from them. */
export function windowsOnCredit(
  { windows, hasOverage }: AccountStatus,
): WindowStatus[] {
  if (!hasOverage) return [];
  return windows.filter(({ kind, isSpent }) => kind === "plan" && isSpent);
}
