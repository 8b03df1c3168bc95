import type { Agent } from "../agents/agent.ts";
import { UsageError } from "../errors.ts";
import { type HookOptions, loadPolicy, type Policy } from "../hook/policy.ts";
import { keyProblem } from "../keys/key_problem.ts";
import { readOnce } from "../monitor/read_once.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Account } from "../providers/account.ts";
import type { Standing } from "../quota/standing.ts";
import type { Io } from "../runtime/io.ts";

export interface Choice {
  account: Account;
  policy: Policy;
  /** It is absent if reading the account would cost money. */
  standing?: Standing;
  warnings: string[];
}

/** Finds the one account that the hook will watch, and reads it. */
export async function chooseAccount(
  { canStop }: Agent,
  options: HookOptions,
  io: Io,
): Promise<Choice> {
  const seen = { canStop, server: "unknown", billing: "unknown" } as const;
  const policy = await loadPolicy(options, seen, io);
  const { account, selection, problem } = policy;
  if (problem) throw problem.error;
  if (!account) {
    const { accounts } = selection.accounts.length > 0
      ? selection
      : selection.config;
    const names = accounts.map(({ name }) => wordToPaste(name));
    throw new UsageError(
      "It is not known which account the agent uses",
      `Add --account with one of: ${names.join(", ")}`,
    );
  }

  const standing = await readOnce(account, { selection }, io);
  const unsent = keyProblem(account);
  const from = selection.config.keys.get(account.name)?.from;
  const warnings = [
    unsent &&
    `The key cannot be used yet, because ${unsent.cause}. ${unsent.fix}`,
    from?.kind === "variable" && variableWarning(from.name),
  ].filter((text) => typeof text === "string");
  return { account, policy, standing, warnings };
}

/** The warning for a key that is only in this variable. */
export function variableWarning(name: string): string {
  return `The key is in the variable ${name}, which the agent may not get. The config file is safer. After you move the key there, run setup again.`;
}
