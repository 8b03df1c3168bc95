/** From flags to accounts: which ones, and how to reach them. */
import type { Transport } from "../../client/send.ts";
import { configOf, loadConfig } from "../../config/load_config.ts";
import { piModelsPath } from "../../config/paths.ts";
import type { Account, Config, ZenMuxAccount } from "../../config/types.ts";
import { cleanBaseUrl, cleanKey, type Refuse } from "../../config/values.ts";
import type { Context } from "../../context.ts";
import { ConfigError, UsageError } from "../../errors.ts";
import { durationFlag } from "./duration.ts";
import type { Input } from "./input.ts";
import { warn } from "./output.ts";

export const MAX_PARALLEL = 8;

export interface Session<A extends Account = Account> {
  /** The selected accounts, in file order. */
  accounts: A[];
  config: Config;
  transport: Required<Transport>;
  /** How many accounts may be fetched at once. */
  concurrency: number;
}

function refuser(source: string): Refuse {
  return (problem) => {
    throw new UsageError(`${source} ${problem}`);
  };
}

/** Opens the accounts of every provider. */
export async function openSession(
  input: Input,
  context: Context,
): Promise<Session> {
  const timeoutMs = durationFlag(input, "timeout");
  const source = input.has("base-url") ? "--base-url" : "ZENMUX_USAGE_BASE_URL";
  const url = input.get("base-url") ?? context.env(source);
  const baseUrl = url && cleanBaseUrl(url, true, refuser(source));

  const config = await loadAccounts(input, context);
  for (const warning of config.warnings) warn(context, warning);
  return {
    accounts: select(config.accounts, input).map((account) =>
      baseUrl && isZenMux(account) ? { ...account, baseUrl } : account
    ),
    config,
    transport: { timeoutMs, fetch: context.fetch },
    concurrency: input.has("parallel") || config.parallel ? MAX_PARALLEL : 1,
  };
}

/** Opens the ZenMux accounts, and leaves the others alone. */
export async function openZenMuxSession(
  input: Input,
  context: Context,
): Promise<Session<ZenMuxAccount>> {
  const session = await openSession(input, context);
  const other = session.accounts.find((account) => !isZenMux(account));
  if (other && input.has("account")) {
    throw new UsageError(
      `"${other.name}" is not a ZenMux account. Use zenmux-usage status`,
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

/** The accounts that `--account` names, or all of them. */
function select(all: Account[], input: Input): Account[] {
  const wanted = wantedNames(input);
  refuseUnknownNames(wanted, all.map(({ name }) => name));
  return wanted.length ? all.filter(({ name }) => wanted.includes(name)) : all;
}

export function refuseUnknownNames(wanted: string[], known: string[]): void {
  const stranger = wanted.find((name) => !known.includes(name));
  if (stranger === undefined) return;
  throw new UsageError(
    `Unknown account "${stranger}". Use one of: ${known.join(", ")}`,
  );
}

/** The names given with `--account`, in the form that accounts have them. */
export function wantedNames(input: Input): string[] {
  return input.all("account").map((name) => name.trim().normalize());
}

async function loadAccounts(input: Input, context: Context): Promise<Config> {
  const own = loadOwnAccounts(input, context);
  if (!input.has("pi") && !input.has("pi-models")) return own;

  const config = await own.catch((error) => {
    const isAbsent = error instanceof ConfigError && error.kind === "missing";
    if (isAbsent && !input.has("config")) return configOf([]);
    throw error;
  });
  const { withPiModels } = await import("../../config/with_pi_models.ts");
  const path = input.get("pi-models") ?? piModelsPath(context.env);
  return withPiModels(config, path, context.env);
}

async function loadOwnAccounts(
  input: Input,
  context: Context,
): Promise<Config> {
  const pasted = input.get("api-key");
  if (pasted === undefined) {
    return await loadConfig({ path: input.get("config"), env: context.env });
  }
  const apiKey = cleanKey(pasted, refuser("--api-key"));
  return configOf([{ name: "cli", provider: "zenmux", apiKey }]);
}
