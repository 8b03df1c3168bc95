/**
 * Puts together what the flags, the config and the agent say: which account the
 * agent uses, and the settings that limit it. The hook, `setup` and `doctor`
 * all start from this.
 */
import { openAccounts } from "../accounts/select_accounts.ts";
import type { OpenSelection } from "../accounts/selection.ts";
import type { AgentServer, Billing } from "../agents/agent_server.ts";
import { emptyConfig } from "../config/config_of_key.ts";
import { readConfig } from "../config/load_config.ts";
import { configPaths, expandHome } from "../config/paths.ts";
import { NoAccountsError, UsageError } from "../errors.ts";
import type { CachedOptions } from "../monitor/open_cached.ts";
import { providerOfHost } from "../providers/table.ts";
import type { Io } from "../runtime/io.ts";
import {
  type AgentFacts,
  isBudgetAtStake,
  type LimitFacts,
  type LimitFlags,
} from "./limits.ts";
import { accountsOfServer } from "./watched_accounts.ts";

/** With the value `off`, the hook does nothing. */
export const SWITCH_VARIABLE = "ZENMUX_USAGE_HOOK";
/** It names the agent's account, and wins over the flag and the config. */
export const ACCOUNT_VARIABLE = "ZENMUX_USAGE_HOOK_ACCOUNT";

/** What the hook's command line says. */
export interface HookOptions extends CachedOptions {
  flags: LimitFlags;
  billing: Billing;
  /** Why one of the flags is wrong. That flag is ignored. */
  mistake?: string;
}

export interface Policy extends LimitFacts {
  /** The accounts that the agent may use. With only one, that is `account`. */
  selection: OpenSelection;
  /** Why no account could be selected, and whether that may hide a budget. */
  problem?: { error: unknown; mayHideBudget: boolean };
}

/** What an agent shows of itself. */
interface SeenAgent extends AgentFacts {
  server: AgentServer;
}

export function isSwitchedOff(io: Io): boolean {
  return io.optionalEnv(SWITCH_VARIABLE)?.trim().toLowerCase() === "off";
}

/** The options, with the account that the variable names if it is set. */
export function withAccountVariable(options: HookOptions, io: Io): HookOptions {
  const name = io.optionalEnv(ACCOUNT_VARIABLE)?.trim().normalize();
  return name ? { ...options, names: [name] } : options;
}

/** It never fails. If the accounts cannot be selected, it has a `problem`. */
export async function loadPolicy(
  options: HookOptions,
  seen: SeenAgent,
  io: Io,
): Promise<Policy> {
  const { flags, timeoutMs } = options;
  const { canStop, server } = seen;
  const agent = { canStop, billing: billingOf(options.billing, seen.billing) };
  try {
    const selection = await openAccounts({
      ...options,
      isForHook: true,
      isParallel: true,
      choose: (named, all) => accountsOfServer(server, { named, all }),
    }, io);
    const { accounts, config } = selection;
    const account = accounts.length === 1 ? accounts[0] : undefined;
    return { flags, section: config.hook, agent, account, selection };
  } catch (error) {
    // After a wrong name or URL, the config itself can still be read.
    const config = error instanceof UsageError && !options.apiKey
      ? await readConfig(options.configPath, {
        env: io.optionalEnv,
        usedAccounts: () => [],
      }).catch(() => undefined)
      : undefined;
    const mayHaveBudget = config
      ? config.accounts.some((account) => isBudgetAtStake(account, agent))
      : !(error instanceof NoAccountsError) && hasConfigFile(options, io);
    const mayHideBudget = mayHaveBudget && mayLeadToZenMux(server);
    const selection = {
      accounts: [],
      config: config ?? emptyConfig(),
      warnAt: {},
      transport: { timeoutMs },
      concurrency: 1,
    };
    const section = selection.config.hook;
    const problem = { error, mayHideBudget };
    return { flags, section, agent, account: undefined, selection, problem };
  }
}

/** A flag cannot turn a key that costs money into a subscription's. */
function billingOf(byFlag: Billing, seen: Billing): Billing {
  return byFlag === "unknown" || seen === "pay_as_you_go" ? seen : byFlag;
}

/** The places at which the hook looks for the config file. */
export function configFilesOf(options: HookOptions, io: Io): string[] {
  const { apiKey, configPath } = options;
  if (apiKey) return [];
  return configPath
    ? [expandHome(configPath, io.optionalEnv)]
    : configPaths(io.optionalEnv);
}

/** A file in a folder that we may not open counts, because it may be there. */
function hasConfigFile(options: HookOptions, io: Io): boolean {
  return configFilesOf(options, io).some((path) => {
    try {
      Deno.statSync(path);
      return true;
    } catch (error) {
      const { NotFound, NotADirectory } = Deno.errors;
      return !(error instanceof NotFound || error instanceof NotADirectory);
    }
  });
}

/** Only a ZenMux account can have a budget. */
function mayLeadToZenMux(server: AgentServer): boolean {
  if (!(server instanceof URL)) return server === "unknown";
  return (providerOfHost(server) ?? "zenmux") === "zenmux";
}
