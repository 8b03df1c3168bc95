/** Finds the user's accounts. */
import { ConfigError, NoConfigError } from "../errors.ts";
import { withoutKeys } from "../keys/redact.ts";
import { KEYS_PAGE } from "../providers/table.ts";
import { readEnv } from "../runtime/permissions.ts";
import { configOfVariable, KEY_VARIABLES } from "./config_of_key.ts";
import { configPaths, expandHome } from "./paths.ts";
import { readTextFile } from "./read_text_file.ts";
import type { Config, LoadedConfig, ReadOptions } from "./types.ts";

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
 * An account's `baseUrl` is the one in the file. `ZENMUX_USAGE_BASE_URL` is not
 * read: like `--base-url`, it is an option of the command, and must not
 * redirect the keys of another program.
 *
 * @throws {ConfigError} When there is no account, or the file breaks a rule.
 */
export async function loadConfig(
  options: LoadConfigOptions = {},
): Promise<Config> {
  const { path, env = readEnv } = options;
  const { accounts, parallel, log, warnAt, warnings } = await readConfig(path, {
    env,
  });
  const messages = warnings.map(({ message }) => message);
  return { accounts, parallel, log, warnAt, warnings: messages };
}

/** The config, and where its parts came from. */
export async function readConfig(
  path: string | undefined,
  options: ReadOptions,
): Promise<LoadedConfig> {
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

  const fromVariable = configOfVariable(env);
  if (fromVariable) return fromVariable;
  const file = paths[0] ?? "~/.config/zenmux-usage/config.yaml";
  throw new NoConfigError(
    `No account is set up. Make a key at ${KEYS_PAGE} and put it in ${
      KEY_VARIABLES[0]
    } or in the config file. ` +
      `Cron and coding agents may not see an exported variable, so they may need the file: ${file}`,
    file,
    KEYS_PAGE,
  );
}
