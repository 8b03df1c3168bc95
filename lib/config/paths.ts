/** Where the user's files are. Forward slashes work on Windows too. */
import { ConfigError } from "../errors.ts";

/** Reads an environment variable. */
export type Env = (name: string) => string | undefined;

function underHome(env: Env, path: string): string | undefined {
  const home = env("HOME") || env("USERPROFILE");
  return home ? `${home}/${path}` : undefined;
}

function homeless(variable: string): never {
  throw new ConfigError(
    "missing",
    `Cannot find the home folder. Set HOME or ${variable}`,
  );
}

/** The places of the config file, best first. None without a home folder. */
export function configPaths(env: Env): string[] {
  const base = env("XDG_CONFIG_HOME") || underHome(env, ".config");
  if (!base) return [];
  return ["yaml", "yml"].map((end) => `${base}/zenmux-usage/config.${end}`);
}

/** The folder of the history log. */
export function stateFolder(env: Env): string {
  const base = env("XDG_STATE_HOME") || underHome(env, ".local/state");
  return `${base ?? homeless("XDG_STATE_HOME")}/zenmux-usage`;
}

/** Where the pi agent keeps its providers. */
export function piModelsPath(env: Env): string {
  const base = env("PI_CODING_AGENT_DIR") || underHome(env, ".pi/agent");
  return `${base ?? homeless("PI_CODING_AGENT_DIR")}/models.json`;
}
