/** Finds the user's accounts. */
import { ConfigError } from "../errors.ts";
import { readEnv } from "../permissions.ts";
import { safeMessage } from "../scrub.ts";
import { configPaths } from "./paths.ts";
import { readTextFile } from "./read_text_file.ts";
import type { Account, Config } from "./types.ts";
import { cleanKey } from "./values.ts";

const KEY_VARIABLES = ["ZENMUX_MANAGEMENT_API_KEY", "ZENMUX_MANAGEMENT_KEY"];

/** Options for {@linkcode loadConfig}. */
export interface LoadConfigOptions {
  /** The file to read, instead of looking in the usual places. */
  path?: string;
  /** Reads an environment variable. The default is the process's own. */
  env?: (name: string) => string | undefined;
}

/**
 * Loads the accounts from `options.path`, else from the user's config file,
 * else from `ZENMUX_MANAGEMENT_API_KEY` or `ZENMUX_MANAGEMENT_KEY`.
 *
 * @throws {ConfigError} When there is no account, or the file breaks a rule.
 */
export async function loadConfig(
  options: LoadConfigOptions = {},
): Promise<Config> {
  const { path, env = readEnv } = options;
  const paths = path === undefined ? configPaths(env) : [path];
  for (const candidate of paths) {
    const config = await readConfig(candidate);
    if (config) return config;
  }
  if (path !== undefined) {
    throw new ConfigError(
      "missing",
      `Cannot find the config file ${path}. Check the path`,
    );
  }

  for (const variable of KEY_VARIABLES) {
    const pasted = env(variable);
    if (!pasted) continue;
    const apiKey = cleanKey(pasted, (...words) => {
      throw new ConfigError("invalid", `${variable} ${words.join(". ")}`);
    });
    return configOf([{ name: "env", provider: "zenmux", apiKey }]);
  }
  throw new ConfigError(
    "missing",
    "No account is set up. Make a key at " +
      `https://zenmux.ai/platform/management, then set ${KEY_VARIABLES[0]} ` +
      `or list it in ${paths[0] ?? "~/.config/zenmux-usage/config.yaml"}`,
  );
}

/** A config of these accounts and no settings. */
export function configOf(accounts: Account[]): Config {
  return { accounts, parallel: false, log: false, warnAt: {}, warnings: [] };
}

async function readConfig(path: string): Promise<Config | null> {
  const file = readTextFile(path);
  if (!file) return null;
  // A run without a file does not pay for loading a YAML parser.
  const { parseConfig } = await import("./parse_config.ts");
  const config = parseConfig(file.text, path);
  if (file.exposed) {
    const quoted = /\s/.test(path) ? `"${path}"` : path;
    config.warnings.push(
      safeMessage(`Others can read your keys. Run: chmod 600 ${quoted}`),
    );
  }
  return config;
}
