/** Takes accounts from the pi agent's `models.json` and `auth.json`. */
import { ConfigError, invalidConfig, messageOf } from "../../errors.ts";
import { isRecord, recordOf } from "../../json.ts";
import { kindOf } from "../../keys/key_kinds.ts";
import { withoutKeys } from "../../keys/redact.ts";
import { join } from "../../path.ts";
import type { Account } from "../../providers/account.ts";
import { parseJsonc } from "../parse_jsonc.ts";
import { besideFile, type Env, expandHome, piFolder } from "../paths.ts";
import { readTextFile } from "../read_text_file.ts";
import type { LoadedConfig } from "../types.ts";
import { warningsAbout } from "../warnings.ts";
import { API, probedAccount, withoutExposedKeys } from "./probed_account.ts";
import { SkippedEntry } from "./values.ts";
import { BUILT_IN_URLS, vendorAccount } from "./vendor_account.ts";

type Entries = Record<string, unknown>;

/**
 * Adds pi's accounts to a config, with a warning for each that is left out.
 * With `typedPath`, only that file is read, as a `models.json`.
 */
export async function withPiAccounts(
  own: LoadedConfig,
  typedPath: string | undefined,
  env: Env,
): Promise<LoadedConfig> {
  const config = structuredClone(own);
  const { accounts, keys, files, sources } = config;
  const warnings: string[] = [];
  const path = typedPath
    ? expandHome(typedPath, env)
    : join(piFolder(env), "models.json");
  const authPath = besideFile("auth.json", path, env);
  const providers = await readProviders(path);
  const credentials = typedPath
    ? null
    : await readCredentials(authPath, warnings);
  if (!providers && !credentials) {
    throw new ConfigError(
      "missing",
      `Cannot find pi's ${withoutKeys(path)}. Name the file with --pi-models`,
    );
  }
  if (providers) sources.push({ kind: "file", name: path });

  const loggedIn = Object.keys(credentials ?? {})
    .filter((name) => BUILT_IN_URLS.has(name));
  if (loggedIn.length > 0) sources.push({ kind: "file", name: authPath });
  for (const name of new Set([...Object.keys(providers ?? {}), ...loggedIn])) {
    const entry = recordOf(providers?.[name]);
    const credential = recordOf(credentials?.[name]);
    const label = `pi's "${withoutKeys(name)}"`;
    let account: Account;
    try {
      account = vendorAccount(name, { entry, credential }, env) ??
        probedAccount(name, entry, env);
    } catch (error) {
      if (!(error instanceof SkippedEntry)) throw error;
      warnings.push(`Skipping ${label}: ${error.message}`);
      continue;
    }

    if (account.provider === "anthropic") {
      const safe = withoutExposedKeys(account);
      if (safe !== account) {
        warnings.push(`Probing ${label} without its key: it is plain http`);
      }
      account = safe;
    }
    while (accounts.some((one) => one.name === account.name)) {
      account.name = `pi/${account.name}`;
    }
    const isFromLogin = account.provider !== "anthropic" &&
      credential.type === "api_key";
    const from = { kind: "file", name: isFromLogin ? authPath : path } as const;
    accounts.push(account);
    files.set(account.name, from.name);
    if (account.apiKey) {
      keys.set(account.name, { from, kind: kindOf(account.apiKey).kind });
    }
  }
  if (accounts.length > 0) {
    config.warnings.push(...warningsAbout("other", warnings));
    return config;
  }
  const advice = `Add an "${API}" provider, or a config of your own`;
  throw new ConfigError(
    "missing",
    [`No account to read in ${path}`, ...warnings, advice].join(". "),
  );
}

async function readProviders(path: string): Promise<Entries | null> {
  const document = await readJson(path);
  if (document === undefined) return null;
  if (isRecord(document) && isRecord(document.providers)) {
    return document.providers;
  }
  throw invalidConfig(
    `${path}: Expected {"providers": {…}}. Check that it is pi's models.json`,
  );
}

/** A fault in this file must not fail a command that worked without it. */
async function readCredentials(
  path: string,
  warnings: string[],
): Promise<Entries | null> {
  try {
    const document = await readJson(path);
    return document === undefined ? null : recordOf(document);
  } catch (error) {
    warnings.push(`Skipping pi's auth.json: ${messageOf(error)}`);
    return {};
  }
}

async function readJson(path: string): Promise<unknown> {
  const file = await readTextFile(path);
  try {
    return file ? parseJsonc(file.text) : undefined;
  } catch (error) {
    throw invalidConfig(
      `Cannot read ${path}, because ${messageOf(error)}. ` +
        "Check the quotes, commas and brackets",
    );
  }
}
