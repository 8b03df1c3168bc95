/** From options to accounts: which ones, and how to reach them. */
import type { Io } from "../cli/output.ts";
import { emptySetup, loadSetup, setupOfKey } from "../config/load_config.ts";
import { type Env, piModelsPath } from "../config/paths.ts";
import type { Account, Setup, ZenMuxAccount } from "../config/types.ts";
import { cleanBaseUrl, cleanKey, type Refuse } from "../config/values.ts";
import { ConfigError, UsageError } from "../errors.ts";
import { MAX_PARALLEL, type Session } from "../monitor/monitor.ts";

export interface SessionOptions {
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
}

function refuser(source: string): Refuse {
  return (problem, advice) => {
    throw new UsageError(`${source} ${problem}`, advice);
  };
}

/** Opens the accounts of every provider, in file order. */
export async function openSession(
  options: SessionOptions,
  io: Io,
): Promise<Session & { setup: Setup }> {
  const source = options.baseUrl ? "--base-url" : "ZENMUX_USAGE_BASE_URL";
  const url = options.baseUrl ?? io.env(source);
  const baseUrl = url && cleanBaseUrl(url, true, refuser(source));

  const config = await loadAccounts(options, io.env);
  for (const warning of config.warnings) io.warn(warning);
  return {
    accounts: select(config.accounts, options.names).map((account) =>
      baseUrl && isZenMux(account) ? { ...account, baseUrl } : account
    ),
    warnAt: config.warnAt,
    setup: config,
    transport: { timeoutMs: options.timeoutMs, fetch: io.fetch },
    concurrency: options.isParallel || config.parallel ? MAX_PARALLEL : 1,
  };
}

/** Opens the ZenMux accounts, and leaves the others alone. */
export async function openZenMuxSession(
  options: SessionOptions,
  io: Io,
): Promise<Session<ZenMuxAccount>> {
  const session = await openSession(options, io);
  const other = session.accounts.find((account) => !isZenMux(account));
  if (other && options.names.length > 0) {
    throw new UsageError(
      `"${other.name}" is not a ZenMux account`,
      "Use zenmux-usage status",
    );
  }
  const accounts = session.accounts.filter(isZenMux);
  if (accounts.length > 0) return { ...session, accounts };
  throw new ConfigError(
    "missing",
    "The config has no ZenMux account. Add one, or use zenmux-usage status",
  );
}

function isZenMux(account: Account): account is ZenMuxAccount {
  return account.provider === "zenmux";
}

function select(all: Account[], wanted: string[]): Account[] {
  refuseUnknownNames(wanted, all.map(({ name }) => name));
  return wanted.length ? all.filter(({ name }) => wanted.includes(name)) : all;
}

export function refuseUnknownNames(wanted: string[], known: string[]): void {
  const stranger = wanted.find((name) => !known.includes(name));
  if (stranger === undefined) return;
  throw new UsageError(
    `Unknown account "${stranger}"`,
    `Use one of: ${known.join(", ")}`,
  );
}

async function loadAccounts(
  options: SessionOptions,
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
  { apiKey: pasted, configPath: path }: SessionOptions,
  env: Env,
): Promise<Setup> {
  if (pasted === undefined) return await loadSetup({ path, env });
  const apiKey = cleanKey(pasted, refuser("--api-key"));
  return setupOfKey(apiKey, { kind: "flag", name: "--api-key" });
}
