import {
  type AccountOptions,
  selectAccounts,
} from "../accounts/select_accounts.ts";
import type { HookSettings } from "../config/types.ts";
import { UsageError } from "../errors.ts";
import { paysUpToBudget } from "../hook/billing.ts";
import { type HookLimits, limitsOf } from "../hook/limits.ts";
import { watchedAt } from "../hook/watched_accounts.ts";
import { keyProblem } from "../keys/key_problem.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Account } from "../providers/account.ts";
import { thresholdText } from "../quota/threshold.ts";
import type { Io } from "../runtime/io.ts";

/** The week's reset is rarely near enough to wait for, so it gets no limit. */
const DEFAULT_PAUSE_AT = { "5h": 95 };

interface Choice {
  account: Account;
  limits: HookLimits;
  /** The flags that the hook gets although the user did not type them. */
  addedArgs: string[];
  warnings: string[];
}

/**
 * Finds the one account that the hook will watch, and its limits. `given` has
 * the limits from the flags.
 */
export async function chooseLimits(
  options: AccountOptions,
  given: HookSettings,
  io: Io,
): Promise<Choice> {
  const { accounts, setup } = await selectAccounts({
    ...options,
    ...watchedAt("unknown"),
  }, io);
  const [account, second] = accounts;
  if (!account || second) {
    const names = (second ? accounts : setup.accounts).map(({ name }) => name);
    throw new UsageError(
      "It is not known which account the agent uses",
      `Add --account with one of: ${
        names.map((name) => wordToPaste(name)).join(", ")
      }`,
    );
  }

  const hasLimit = [given, setup.hook].some(({ pauseAt, stopAt }) =>
    pauseAt !== undefined || stopAt !== undefined
  );
  const addsDefault = !hasLimit && !paysUpToBudget(account);
  const own = addsDefault
    ? { ...given, defaultPauseAt: DEFAULT_PAUSE_AT }
    : given;
  const problem = keyProblem(account);
  const from = setup.keys.get(account.name)?.from;
  return {
    account,
    limits: limitsOf(own, setup.hook, accounts),
    addedArgs: addsDefault
      ? ["--default-pause-at", thresholdText(DEFAULT_PAUSE_AT)]
      : [],
    warnings: [
      problem &&
      `The key cannot be used yet, because ${problem.cause}. ${problem.fix}`,
      from?.kind === "variable" &&
      `The key is in the variable ${from.name}, which the agent may not get. The config file is safer.`,
    ].filter((text) => typeof text === "string"),
  };
}
