/** Where the user's files are. */
import { ConfigError } from "../errors.ts";
import { dirname, format, isAbsolute, join } from "../path.ts";
import { isGranted } from "../runtime/permissions.ts";

/** Reads an environment variable. */
export type Env = (name: string) => string | undefined;

export function homeFolder(env: Env): string | undefined {
  return env("HOME") || env("USERPROFILE");
}

function underHome(env: Env, path: string): string | undefined {
  const home = homeFolder(env);
  return home ? join(home, path) : undefined;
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
  return pathIn(dirname(file), typed, env);
}

/** `join` would drop `link/..`, although the system follows the link first. */
function pathIn(folder: string, typed: string, env: Env): string {
  const path = expandHome(typed.trim(), env);
  if (isAbsolute(path) || folder === ".") return path;
  return format({ dir: folder, base: path });
}

/**
 * Gives the folder that the variable names, or else the usual one under the
 * home folder.
 */
function folderOf(
  env: Env,
  variable: string,
  usual: string,
): string | undefined {
  const named = env(variable);
  return named ? expandHome(named, env) : underHome(env, usual);
}

/** Like `folderOf`, but it throws if there is no home folder. */
export function requireFolder(
  env: Env,
  variable: string,
  usual: string,
): string {
  return folderOf(env, variable, usual) ?? failWithoutHome(variable);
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
  return ["yaml", "yml"].map((end) =>
    join(base, "zenmux-usage", `config.${end}`)
  );
}

/** The folder of the history log. */
export function stateFolder(env: Env): string {
  const base = requireFolder(env, "XDG_STATE_HOME", ".local/state");
  return join(base, "zenmux-usage");
}

/** Where the pi agent keeps its files. */
export function piFolder(env: Env): string {
  return requireFolder(env, "PI_CODING_AGENT_DIR", ".pi/agent");
}

/** The path from the root. Links are kept as they are. */
export function absolutePath(typed: string, env: Env): string {
  return pathIn(Deno.cwd(), typed, env);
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

/** What is known of a file, or `null` if it is missing or cannot be reached. */
export function statOf(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch {
    return null;
  }
}

/** Whether it is a regular file that Deno may read without asking. */
export function isReadable(path: string): boolean {
  return path !== "" && isGranted("read", path) &&
    statOf(path)?.isFile === true;
}

/** When a file was last changed, or 0 if that is not known. */
export function changedAt(path: string): number {
  return statOf(path)?.mtime?.getTime() ?? 0;
}
