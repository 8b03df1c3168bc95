/** From options to accounts: which ones, and how to reach them. */
import type { Io } from "../cli/output.ts";
import { emptySetup, loadSetup, setupOfKey } from "../config/load_config.ts";
import { type Env, piModelsPath } from "../config/paths.ts";
import type { Setup } from "../config/types.ts";
import { cleanBaseUrl, cleanKey, type Refuse } from "../config/values.ts";
import { ConfigError, type Permission, UsageError } from "../errors.ts";
import { keyProblem } from "../keys/key_problem.ts";
import type { Account, ZenMuxAccount } from "../providers/account.ts";
import { PROVIDERS, urlOf } from "../providers/table.ts";
import { mayReach } from "../runtime/permissions.ts";
import { lookUpNames, matchNames } from "./match_names.ts";
import { MAX_PARALLEL, type Selection } from "./selection.ts";
import { withPermissions } from "./with_permissions.ts";

export interface AccountOptions {
  /** The accounts to use. None is all of them. */
  names: string[];
  configPath?: string;
  /** A ZenMux key, in place of any config. */
  apiKey?: string;
  /** The origin of every ZenMux account. */
  baseUrl?: string;
  timeoutMs: number;
  isParallel: boolean;
  /** Adds the pi agent's providers, from `path` or from their usual place. */
  pi?: { path?: string };
  /** The limit for a config or a key file that is a named pipe, in ms. */
  fileWaitMs?: number;
  /** Whether the run uses the ZenMux accounts alone. */
  isZenMuxOnly?: boolean;
}

function refuser(source: string): Refuse {
  return (problem, advice) => {
    throw new UsageError(`${source} ${problem}`, advice);
  };
}

/** The accounts of every provider that the options select, in file order. */
export function selectAccounts(
  options: AccountOptions,
  io: Io,
): Promise<{ accounts: Account[]; setup: Setup }> {
  const source = options.baseUrl ? "--base-url" : "ZENMUX_USAGE_BASE_URL";
  function later(): Permission[] {
    const url = URL.parse(
      options.baseUrl ?? io.optionalEnv(source) ?? PROVIDERS.zenmux.origin,
    );
    return [
      ...options.apiKey ? [] : [{ name: "read" } as const],
      ...url && !mayReach(url)
        ? [{ name: "net", target: url.host } as const]
        : [],
    ];
  }
  return withPermissions(
    async () => {
      const url = options.baseUrl ?? io.env(source);
      const baseUrl = url && cleanBaseUrl(url, true, refuser(source));
      const setup = await loadAccounts(options, io.env);
      for (const warning of setup.warnings) io.warn(warning);
      const wanted = matchNames(
        options.names,
        setup.accounts.map(({ name }) => name),
      );
      const accounts = setup.accounts
        .filter(({ name }) => wanted.length === 0 || wanted.includes(name))
        .map((account) =>
          baseUrl && isZenMux(account) ? { ...account, baseUrl } : account
        );
      return { accounts, setup };
    },
    later,
    io,
  );
}

/** Opens the accounts of every provider. */
export async function openAccounts(
  options: AccountOptions,
  io: Io,
): Promise<Selection & { setup: Setup }> {
  const { accounts, setup } = await selectAccounts(options, io);
  return selectionOf(accounts, { ...options, setup }, io);
}

/** Opens the ZenMux accounts, and leaves the others alone. */
export async function openZenMuxAccounts(
  options: AccountOptions,
  io: Io,
): Promise<Selection<ZenMuxAccount> & { setup: Setup }> {
  const { accounts: all, setup } = await selectAccounts({
    ...options,
    isZenMuxOnly: true,
  }, io);
  const other = all.find((account) => !isZenMux(account));
  if (other && options.names.length > 0) {
    throw new UsageError(
      `"${other.name}" is not a ZenMux account`,
      "Use zenmux-usage status",
    );
  }
  const accounts = all.filter(isZenMux);
  if (accounts.length > 0) {
    return selectionOf(accounts, { ...options, setup }, io);
  }
  throw new ConfigError(
    "missing",
    "The config has no ZenMux account. Add one, or use zenmux-usage status",
  );
}

function selectionOf<A extends Account>(
  accounts: A[],
  { setup, timeoutMs, isParallel }: AccountOptions & { setup: Setup },
  io: Io,
): Selection<A> & { setup: Setup } {
  // Deno asks now, and not while a request's time is running.
  for (const account of accounts) {
    const url = urlOf(account);
    if (!mayReach(url) && !keyProblem(account)) {
      io.askPermission({ name: "net", target: url.host });
    }
  }
  return {
    accounts,
    setup,
    warnAt: setup.warnAt,
    transport: { timeoutMs, fetch: io.fetch },
    concurrency: isParallel || setup.parallel ? MAX_PARALLEL : 1,
  };
}

function isZenMux(account: Account): account is ZenMuxAccount {
  return account.provider === "zenmux";
}

async function loadAccounts(
  options: AccountOptions,
  env: Env,
): Promise<Setup> {
  const own = loadOwnAccounts(options, env);
  if (!options.pi) return own;

  const config = await own.catch((error) => {
    const isAbsent = error instanceof ConfigError && error.kind === "missing";
    if (isAbsent && !options.configPath) return emptySetup();
    throw error;
  });
  const { withPiModels } = await import("../config/with_pi_models.ts");
  return withPiModels(config, options.pi.path ?? piModelsPath(env), env);
}

async function loadOwnAccounts(
  { apiKey, configPath, names, fileWaitMs, isZenMuxOnly }: AccountOptions,
  env: Env,
): Promise<Setup> {
  if (apiKey !== undefined) {
    const key = cleanKey(apiKey, refuser("--api-key"));
    return setupOfKey(key, { kind: "flag", name: "--api-key" });
  }
  let wanted: (string | undefined)[] | undefined;
  return await loadSetup(configPath, {
    env,
    waitMs: fileWaitMs,
    isUsed(account, known) {
      wanted ??= lookUpNames(names, known).map(([, match]) => match);
      return (!isZenMuxOnly || isZenMux(account)) &&
        (names.length === 0 || wanted.includes(account.name));
    },
  });
}
