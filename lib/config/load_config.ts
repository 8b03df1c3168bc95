/** Finds the user's accounts. */
import { ConfigError, invalidConfig } from "../errors.ts";
import { kindOf } from "../keys/key_kinds.ts";
import { withoutKeys } from "../keys/redact.ts";
import { KEYS_PAGE } from "../providers/table.ts";
import { readEnv } from "../runtime/permissions.ts";
import { configPaths, type Env, expandHome } from "./paths.ts";
import { readTextFile } from "./read_text_file.ts";
import type {
  Config,
  HookSettings,
  Place,
  ReadOptions,
  Setup,
} from "./types.ts";
import { cleanKey } from "./values.ts";

export const KEY_VARIABLES = [
  "ZENMUX_MANAGEMENT_API_KEY",
  "ZENMUX_MANAGEMENT_KEY",
];

/** Options for {@linkcode loadConfig}. */
export interface LoadConfigOptions {
  /** The file to read, instead of looking in the usual places. */
  path?: string;
  /** Reads an environment variable. The default is the process's own. */
  env?: (name: string) => string | undefined;
}

/**
 * Loads the accounts from `options.path`, else from the user's config file,
 * else from `ZENMUX_MANAGEMENT_API_KEY` or `ZENMUX_MANAGEMENT_KEY`. An account
 * whose key cannot be had is still listed, with its `problem`.
 *
 * @throws {ConfigError} When there is no account, or the file breaks a rule.
 */
export async function loadConfig(
  options: LoadConfigOptions = {},
): Promise<Config> {
  const { path, env = readEnv } = options;
  const { accounts, parallel, log, warnAt, warnings } = await loadSetup(path, {
    env,
  });
  return { accounts, parallel, log, warnAt, warnings };
}

/** The config, and where its parts came from. */
export async function loadSetup(
  path: string | undefined,
  options: ReadOptions,
): Promise<Setup> {
  const { env, waitMs } = options;
  const paths = path === undefined ? configPaths(env) : [expandHome(path, env)];
  for (const candidate of paths) {
    const file = await readTextFile(candidate, waitMs);
    if (!file) continue;
    // The parser is loaded only when there is a file.
    const { parseConfig } = await import("./parse_config.ts");
    return parseConfig(file, candidate, options);
  }
  if (path !== undefined) {
    throw new ConfigError(
      "missing",
      `Cannot find the config file ${withoutKeys(paths[0]!)}. Check the path`,
    );
  }

  for (const name of KEY_VARIABLES) {
    const pasted = env(name);
    if (!pasted) continue;
    const apiKey = cleanKey(pasted, (...words) => {
      throw invalidConfig(`${name} ${words.join(". ")}`);
    });
    return setupOfKey(apiKey, { kind: "variable", name });
  }
  const file = paths[0] ?? "~/.config/zenmux-usage/config.yaml";
  throw new ConfigError(
    "missing",
    `No account is set up. Make a key at ${KEYS_PAGE} and put it in ${
      KEY_VARIABLES[0]
    } or in the config file. ` +
      `Cron and coding agents may not see an exported variable, so they may need the file: ${file}`,
  );
}

/**
 * Reads the `hook` section of the same config again. Gives `null` if that is
 * not possible: the config is no regular file, or someone is editing it.
 */
export async function reloadHookSettings(
  { sources: [source] }: Setup,
  env: Env,
): Promise<HookSettings | null> {
  try {
    if (source?.kind !== "file" || !Deno.statSync(source.name).isFile) {
      return null;
    }
    const { hook } = await loadSetup(source.name, {
      env,
      usedAccounts: () => [],
    });
    return hook;
  } catch {
    return null;
  }
}

export function emptySetup(): Setup {
  const settings = { parallel: false, log: false, warnAt: {}, hook: {} };
  const origins = { sources: [], files: new Map(), keys: new Map() };
  return {
    ...settings,
    ...origins,
    accounts: [],
    warnings: [],
    hookWarnings: [],
  };
}

/** One ZenMux account, named for where its key was found, and no settings. */
export function setupOfKey(apiKey: string, from: Place): Setup {
  const name = from.kind === "flag" ? "cli" : "env";
  return {
    ...emptySetup(),
    accounts: [{ name, provider: "zenmux", apiKey }],
    sources: [from],
    keys: new Map([[name, { from, kind: kindOf(apiKey).kind }]]),
  };
}
