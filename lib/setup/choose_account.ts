import {
  type AccountOptions,
  selectAccounts,
} from "../accounts/select_accounts.ts";
import type { LoadedConfig } from "../config/types.ts";
import { UsageError } from "../errors.ts";
import { watchedAt } from "../hook/watched_accounts.ts";
import { keyProblem } from "../keys/key_problem.ts";
import { Monitor } from "../monitor/monitor.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Account } from "../providers/account.ts";
import { isProbed } from "../providers/table.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import type { Io } from "../runtime/io.ts";

interface Choice {
  account: Account;
  config: LoadedConfig;
  /** It is absent if reading the account would cost money. */
  status?: AccountStatus;
  warnings: string[];
}

/** Finds the one account that the hook will watch, and reads it. */
export async function chooseAccount(
  options: AccountOptions,
  io: Io,
): Promise<Choice> {
  const { accounts, config } = await selectAccounts({
    ...options,
    ...watchedAt("unknown"),
  }, io);
  const [account, second] = accounts;
  if (!account || second) {
    const names = (second ? accounts : config.accounts).map(({ name }) => name);
    throw new UsageError(
      "It is not known which account the agent uses",
      `Add --account with one of: ${
        names.map((name) => wordToPaste(name)).join(", ")
      }`,
    );
  }

  const monitor = new Monitor({
    accounts: isProbed(account) ? [] : [account],
    warnAt: config.warnAt,
    transport: { timeoutMs: options.timeoutMs, fetch: io.fetch },
    concurrency: 1,
  }, io);
  await monitor.refresh();
  const [status] = monitor.statuses();
  const problem = keyProblem(account);
  const from = config.keys.get(account.name)?.from;
  const warnings = [
    problem &&
    `The key cannot be used yet, because ${problem.cause}. ${problem.fix}`,
    from?.kind === "variable" && variableWarning(from.name),
  ].filter((text) => typeof text === "string");
  return { account, config, status, warnings };
}

/** The warning for a key that is only in this variable. */
export function variableWarning(name: string): string {
  return `The key is in the variable ${name}, which the agent may not get. The config file is safer.`;
}
