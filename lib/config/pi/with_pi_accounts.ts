/** Takes accounts from the pi agent's `models.json` and `auth.json`. */
import { ConfigError, invalidConfig, messageOf } from "../../errors.ts";
import { isRecord, recordOf } from "../../json.ts";
import { kindOf } from "../../keys/key_kinds.ts";
import { withoutKeys } from "../../keys/redact.ts";
import { join } from "../../path.ts";
import type { Account } from "../../providers/account.ts";
import { parseJsonc } from "../parse_jsonc.ts";
import { besideFile, expandHome, piFolder } from "../paths.ts";
import { readTextFile } from "../read_text_file.ts";
import type { LoadedConfig, ReadOptions } from "../types.ts";
import { warningsAbout } from "../warnings.ts";
import { API, probedAccount, withoutExposedKeys } from "./probed_account.ts";
import { hasLoginKey, SkippedEntry } from "./values.ts";
import { BUILT_IN_URLS, vendorAccount } from "./vendor_account.ts";

type Entries = Record<string, unknown>;

/**
 * Adds pi's accounts to a config, with a warning for each that is left out.
 * With `typedPath`, only that file is read, as a `models.json`.
 */
export async function withPiAccounts(
  own: LoadedConfig,
  typedPath: string | undefined,
  { env, waitMs }: ReadOptions,
): Promise<LoadedConfig> {
  const config = structuredClone(own);
  const { accounts, keys, files, sources } = config;
  const warnings: string[] = [];
  const path = typedPath
    ? expandHome(typedPath, env)
    : join(piFolder(env), "models.json");
  const authPath = besideFile("auth.json", path, env);
  const providers = providersIn(await readJson(path, waitMs), path);
  const credentials = typedPath ? undefined : await readJson(authPath, waitMs)
    // A fault in this file must not fail a command that works without it.
    .catch((error) => {
      warnings.push(`Skipping pi's auth.json: ${messageOf(error)}`);
      return {};
    });
  if (!providers && credentials === undefined) {
    throw new ConfigError(
      "missing",
      `Cannot find pi's ${withoutKeys(path)}. Name the file with --pi-models`,
    );
  }
  if (providers) sources.push({ kind: "file", name: path });

  const loggedIn = Object.keys(recordOf(credentials))
    .filter((name) => BUILT_IN_URLS.has(name) || providers?.[name]);
  if (loggedIn.length > 0) sources.push({ kind: "file", name: authPath });
  for (const name of new Set([...Object.keys(providers ?? {}), ...loggedIn])) {
    const entry = recordOf(providers?.[name]);
    const credential = recordOf(recordOf(credentials)[name]);
    const label = `pi's "${withoutKeys(name)}"`;
    let account: Account;
    try {
      account = vendorAccount(name, { entry, credential }, env) ??
        probedAccount(name, { entry, credential }, env);
    } catch (error) {
      if (!(error instanceof SkippedEntry)) throw error;
      warnings.push(`Skipping ${label}: ${error.message}`);
      continue;
    }

    if (account.provider === "anthropic") {
      const safe = withoutExposedKeys(account);
      if (safe !== account) {
        warnings.push(
          `Probing ${label} without its key or headers: it is plain http`,
        );
      }
      account = safe;
    }
    while (accounts.some((one) => one.name === account.name)) {
      account.name = `pi/${account.name}`;
    }
    const isFromLogin = hasLoginKey({ entry, credential });
    const from = { kind: "file", name: isFromLogin ? authPath : path } as const;
    accounts.push(account);
    files.set(account.name, providers?.[name] ? path : authPath);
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

function providersIn(document: unknown, path: string): Entries | null {
  if (document === undefined) return null;
  if (isRecord(document) && isRecord(document.providers)) {
    return document.providers;
  }
  throw invalidConfig(
    `${path}: Expected {"providers": {…}}. Check that it is pi's models.json`,
  );
}

async function readJson(path: string, waitMs?: number): Promise<unknown> {
  const file = await readTextFile(path, waitMs);
  try {
    return file ? parseJsonc(file.text) : undefined;
  } catch (error) {
    throw invalidConfig(
      `Cannot read ${path}, because ${messageOf(error)}. ` +
        "Check the quotes, commas and brackets",
    );
  }
}
