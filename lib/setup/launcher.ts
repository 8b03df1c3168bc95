/** How an agent can start this command, whatever its PATH is. */
import { absolutePath, type Env, statOf } from "../config/paths.ts";
import { dirname, join } from "../path.ts";
import { commandToPaste } from "../plain_text.ts";
import type { Context } from "../runtime/context.ts";
import { ownShim, pathFolders } from "../runtime/installation.ts";

export const COMMAND_NAME = "zenmux-usage";

/** A command line of ours, as it stands in an agent's files. */
export interface Invocation {
  command: string;
  /** The flags after the name of our command, such as `hook`. */
  args: string[];
  /** It is set if the command needs Deno on the PATH. */
  denoFolder?: string;
}

export type Launcher = Omit<Invocation, "args">;

/** The installed command by its full path, or `null` if there is none. */
export function findLauncher({ env, binaryPath }: Context): Launcher | null {
  if (binaryPath) return { command: binaryPath };
  const isWindows = Deno.build.os === "windows";
  const shim = ownShim();
  if (!shim) {
    const command = findOnPath(COMMAND_NAME, env);
    return command ? { command } : null;
  }
  const path = absolutePath(join(shim.folder, COMMAND_NAME), env);
  if (isWindows) return { command: `${path}.cmd` };
  // `./dev install` tells its script where Deno is, but `deno install` does
  // not.
  if (/^PATH=/m.test(shim.text)) return { command: path };
  const deno = findOnPath("deno", env) ?? Deno.execPath();
  return { command: path, denoFolder: dirname(deno) };
}

/** Our `setup` with these arguments, by its path if the PATH lacks it. */
export function setupToPaste(
  args: string[],
  { ownPath, env }: { ownPath?: string; env: Env },
): string {
  const isOnPath = findOnPath(COMMAND_NAME, env) === ownPath;
  const program = isOnPath || !ownPath ? COMMAND_NAME : ownPath;
  return commandToPaste([program, "setup", ...args]);
}

export function findOnPath(name: string, env: Env): string | undefined {
  const endings = Deno.build.os === "windows" ? [".cmd", ".exe"] : [""];
  const found = pathFolders(env)
    .flatMap((folder) => endings.map((end) => join(folder, name + end)))
    .find((path) => statOf(path)?.isFile);
  return found && absolutePath(found, env);
}
