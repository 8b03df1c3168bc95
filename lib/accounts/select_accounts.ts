/** From options to accounts: which ones, and how to reach them. */
import { adviceToRun } from "../advice.ts";
import { configOfKey, emptyConfig } from "../config/config_of_key.ts";
import { readConfig } from "../config/load_config.ts";
import { type Env, isReadable, piFolder } from "../config/paths.ts";
import type {
  AccountOutline,
  HookSettings,
  LoadedConfig,
} from "../config/types.ts";
import { cleanBaseUrl, cleanKey } from "../config/values.ts";
import {
  ConfigError,
  NoConfigError,
  type Permission,
  type Refuse,
  UsageError,
} from "../errors.ts";
import { keyProblem } from "../keys/key_problem.ts";
import { join } from "../path.ts";
import type { Account, ZenMuxAccount } from "../providers/account.ts";
import { PROVIDERS, urlOf } from "../providers/table.ts";
import type { Io } from "../runtime/io.ts";
import { mayReach, withPermissions } from "../runtime/permissions.ts";
import { lookUpNames, matchNames } from "./match_names.ts";
import { MAX_PARALLEL, type OpenSelection } from "./selection.ts";

/** `named` holds the accounts that the user named, and may be empty. */
export type Chooser = <A extends AccountOutline>(named: A[], all: A[]) => A[];

/** Chooses the named accounts, or else those that pass the test. */
export function namedOr(test: (account: AccountOutline) => boolean): Chooser {
  return (named, all) => named.length > 0 ? named : all.filter(test);
}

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
  /** The limit for a file that is a named pipe. The default is `timeoutMs`. */
  fileWaitMs?: number;
  /** Chooses the accounts to use. By default: the named ones, or else all. */
  choose?: Chooser;
  /**
   * Whether the accounts are for the hook. The config's `hook` section may then
   * name the account, and it is no error if none is chosen.
   */
  isForHook?: boolean;
}

function refuser(source: string): Refuse {
  return (problem, advice) => {
    throw new UsageError(`${source} ${problem}`, advice);
  };
}

/** The accounts that the options select, in file order. */
export function selectAccounts(
  options: AccountOptions,
  io: Io,
): Promise<{ accounts: Account[]; config: LoadedConfig }> {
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
      const config = await loadAccounts(options, io.env);
      for (const { message } of config.warnings) io.warn(message);
      const known = config.accounts.map(({ name }) => name);
      const wanted = matchNames(typedNames(options, config.hook), known);
      const accounts = chosen(config.accounts, wanted, options)
        .map((account) =>
          baseUrl && isZenMux(account) ? { ...account, baseUrl } : account
        );
      return { accounts, config };
    },
    later,
    io.askPermission,
  );
}

function typedNames(
  { names, isForHook }: AccountOptions,
  { account }: HookSettings,
): string[] {
  return names.length === 0 && isForHook && account ? [account] : names;
}

function chosen<A extends AccountOutline>(
  accounts: A[],
  names: (string | undefined)[],
  { choose = namedOr(() => true) }: AccountOptions,
): A[] {
  return choose(accounts.filter(({ name }) => names.includes(name)), accounts);
}

/** Selects the accounts, and gets ready to make requests for them. */
export async function openAccounts(
  options: AccountOptions,
  io: Io,
): Promise<OpenSelection> {
  const { accounts, config } = await selectAccounts(options, io);
  if (accounts.length === 0 && !options.isForHook) {
    throw new ConfigError(
      "missing",
      "The config has no ZenMux account. Add one, or use zenmux-usage status",
    );
  }
  // Deno asks now, and not while a request's time is running.
  for (const account of accounts) {
    const url = urlOf(account);
    if (!mayReach(url) && !keyProblem(account)) {
      io.askPermission({ name: "net", target: url.host });
    }
  }
  return {
    accounts,
    config,
    warnAt: config.warnAt,
    transport: { timeoutMs: options.timeoutMs, fetch: io.fetch },
    concurrency: options.isParallel || config.parallel ? MAX_PARALLEL : 1,
  };
}

/** Opens the ZenMux accounts. Naming another provider's account is an error. */
export async function openZenMuxAccounts(
  options: AccountOptions,
  io: Io,
): Promise<OpenSelection<ZenMuxAccount>> {
  const choose = namedOr(({ provider }) => provider === "zenmux");
  const selection = await openAccounts({ ...options, choose }, io);
  const { accounts } = selection;
  if (accounts.every(isZenMux)) return { ...selection, accounts };
  const { name } = accounts.find((account) => !isZenMux(account))!;
  throw new UsageError(
    `"${name}" is not a ZenMux account`,
    "Use zenmux-usage status",
  );
}

function isZenMux(account: Account): account is ZenMuxAccount {
  return account.provider === "zenmux";
}

async function loadAccounts(
  options: AccountOptions,
  env: Env,
): Promise<LoadedConfig> {
  const config = await loadOwnAccounts(options, env).catch((error) => {
    if (!(error instanceof NoConfigError)) throw error;
    if (options.pi) return emptyConfig();
    if (hasPiModels(env)) {
      const lead = "To read the providers of pi instead";
      error.alternative = adviceToRun(lead, "zenmux-usage status --pi");
      error.message += `. ${error.alternative.message}`;
    }
    throw error;
  });
  if (!options.pi) return config;
  const { withPiAccounts } = await import("../config/pi/with_pi_accounts.ts");
  const waitMs = options.fileWaitMs ?? options.timeoutMs;
  return withPiAccounts(config, options.pi.path, { env, waitMs });
}

/** It only leads to advice, so it asks for no permission and never fails. */
function hasPiModels(env: Env): boolean {
  try {
    return isReadable(join(piFolder(env), "models.json"));
  } catch {
    return false;
  }
}

async function loadOwnAccounts(
  options: AccountOptions,
  env: Env,
): Promise<LoadedConfig> {
  if (options.apiKey !== undefined) {
    const key = cleanKey(options.apiKey, refuser("--api-key"));
    return configOfKey(key, { kind: "flag", name: "--api-key" });
  }
  return await readConfig(options.configPath, {
    env,
    waitMs: options.fileWaitMs ?? options.timeoutMs,
    hasOtherAccounts: options.pi !== undefined,
    usedAccounts({ accounts, hook }) {
      const known = accounts.map(({ name }) => name);
      const matches = lookUpNames(typedNames(options, hook), known)
        .map(([, match]) => match);
      // A name that is not in this file may be one of pi's.
      const isNamedElsewhere = matches.length > 0 && !matches.some(Boolean);
      return isNamedElsewhere ? [] : chosen(accounts, matches, options);
    },
  });
}
