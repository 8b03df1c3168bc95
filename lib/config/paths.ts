/** Where the user's files are. Forward slashes work on Windows too. */
import { ConfigError } from "../errors.ts";

/** Reads an environment variable. */
export type Env = (name: string) => string | undefined;

export function homeFolder(env: Env): string | undefined {
  return env("HOME") || env("USERPROFILE");
}

function underHome(env: Env, path: string): string | undefined {
  const home = homeFolder(env);
  return home ? `${home}/${path}` : undefined;
}

/**
 * Replaces a leading `~` by the home folder. A shell does not do that inside
 * quotes, and nothing does it inside a file.
 */
export function expandHome(path: string, env: Env): string {
  return /^~([/\\]|$)/.test(path)
    ? underHome(env, path.slice(2)) ?? path
    : path;
}

/** A path that a file gives, which is relative to that file's folder. */
export function besideFile(typed: string, file: string, env: Env): string {
  const path = expandHome(typed.trim(), env);
  return /^(\w:)?[/\\]/.test(path) ? path : file.replace(/[^/\\]*$/, "") + path;
}

/**
 * Gives the folder that the variable names, or else the usual one under the
 * home folder.
 */
export function folderOf(
  env: Env,
  variable: string,
  usual: string,
): string | undefined {
  const named = env(variable);
  return named ? expandHome(named, env) : underHome(env, usual);
}

export function failWithoutHome(variable: string): never {
  throw new ConfigError(
    "missing",
    `Cannot find the home folder. Set HOME or ${variable}`,
  );
}

/** The places of the config file, best first. None without a home folder. */
export function configPaths(env: Env): string[] {
  const base = folderOf(env, "XDG_CONFIG_HOME", ".config");
  if (!base) return [];
  return ["yaml", "yml"].map((end) => `${base}/zenmux-usage/config.${end}`);
}

/** The folder of the history log. */
export function stateFolder(env: Env): string {
  const base = folderOf(env, "XDG_STATE_HOME", ".local/state");
  return `${base ?? failWithoutHome("XDG_STATE_HOME")}/zenmux-usage`;
}

/** Where the pi agent keeps its files. */
export function piFolder(env: Env): string {
  const variable = "PI_CODING_AGENT_DIR";
  return folderOf(env, variable, ".pi/agent") ?? failWithoutHome(variable);
}

/** The path from the root. Links are kept as they are. */
export function absolutePath(typed: string, env: Env): string {
  return besideFile(typed, `${Deno.cwd()}/`, env);
}

/**
 * Gives the absolute path without links, or `undefined` if the file is missing
 * or is a pipe.
 */
export function realPath(file?: string): string | undefined {
  try {
    return file && Deno.realPathSync(file);
  } catch {
    return undefined;
  }
}
