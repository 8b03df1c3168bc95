/**
 * Reads an installed command's permissions from the script that starts it, and
 * gives the commands that install it again without losing them.
 */
import { dirname, fromFileUrl, join } from "../path.ts";
import { commandToPaste } from "../plain_text.ts";
import { PROVIDERS } from "../providers/table.ts";
import { isDenoAtLeast } from "../version.ts";

/** The name of the script that adds permissions after `./dev install`. */
export const REINSTALL_SCRIPT: string = Deno.build.os === "windows"
  ? "reinstall.cmd"
  : "reinstall";

/** The only permissions that the product needs. */
export function usualFlags(host = "zenmux.ai"): string[] {
  return [`--allow-net=${host}`, "--allow-read", "--allow-env"];
}

/**
 * The permissions of a binary. Its user cannot add any, so it may reach the
 * hosts of all providers.
 */
export function binaryFlags(): string[] {
  const hosts = Object.values(PROVIDERS).flatMap((provider) => [
    new URL(provider.origin).host,
    ...provider.mainlandHosts,
  ]);
  return usualFlags(hosts.join(","));
}

/** The `--allow-*` flags in the text of a shim that `deno install` wrote. */
export function flagsInShim(shim: string): string[] {
  const words = shim.match(
    /(?<=\s)(--allow-\S+|'--allow-([^']|'\\'')*'|"--allow-[^"]*")/g,
  ) ?? [];
  return words.map((word) =>
    word.replace(/^['"]|['"]$/g, "").replaceAll("'\\''", "'")
  );
}

/**
 * Merges the flags of each kind into one that lists all their scopes. A flag
 * without a scope allows everything, so it replaces the others.
 */
export function mergeFlags(flags: string[]): string[] {
  const scopesByName = new Map<string, string[]>();
  for (const flag of flags) {
    const [name = "", scopes = ""] = flag.split(/=(.*)/);
    const earlier = scopesByName.get(name) ?? [];
    scopesByName.set(name, [...earlier, ...scopes.split(",")]);
  }
  return [...scopesByName].map(([name, scopes]) =>
    scopes.includes("") ? name : `${name}=${[...new Set(scopes)].join(",")}`
  );
}

/** The folder that `./dev install` put this module under. */
export function installRoot(moduleUrl: string): string | undefined {
  const built = /^file:.*\/lib\/zenmux-usage\/zenmux-usage\.js$/;
  if (!built.test(moduleUrl)) return undefined;
  return join(fromFileUrl(moduleUrl), "..", "..", "..");
}

/**
 * Gives the shell command that adds these flags to this installation, or `null`
 * if the program was not installed.
 */
export function reinstallCommand(more: string[]): string | null {
  const root = installRoot(Deno.mainModule);
  // `./dev install` leaves a script beside the built file, which outlives the
  // clone.
  const script = root && join(root, "lib", "zenmux-usage", REINSTALL_SCRIPT);
  if (script && readIfAllowed(script)) return commandToPaste([script, ...more]);
  return replacingCommand(Deno.mainModule, more);
}

/**
 * Gives the shell command that installs the newest release, or `null` if the
 * program was not installed from JSR.
 */
export function upgradeCommand(): string | null {
  const withoutVersion = Deno.mainModule.match(/^jsr:\/?@[^/]+\/[^/@]+/)?.[0];
  return withoutVersion ? replacingCommand(withoutVersion, []) : null;
}

/**
 * Gives the shell command that installs the package from JSR, with the
 * permissions of a binary and these too.
 */
export function binaryReplacementCommand(more: string[]): string {
  const flags = mergeFlags([...binaryFlags(), ...more]);
  return denoInstall("jsr:@kotoyuuko/zenmux-usage", flags);
}

/** `deno install` forgets the old permissions, so they are given again. */
function replacingCommand(module: string, more: string[]): string | null {
  const shim = ownShim();
  if (!shim) return null;
  const flags = mergeFlags([...flagsInShim(shim.text), ...more]);
  return denoInstall(module, ["-f", "--root", dirname(shim.folder), ...flags]);
}

/** The shell command that installs a module with these flags of Deno's. */
export function denoInstall(module: string, flags: string[]): string {
  const start = ["deno", "install", "-g", ...flags];
  if (!module.startsWith("jsr:")) {
    const source = module.startsWith("file:") ? fromFileUrl(module) : module;
    return commandToPaste([...start, "--name", "zenmux-usage", source]);
  }
  // Deno 2.9 refuses a release that is less than a day old, and by then has
  // already broken the working command. An older Deno refuses the flag.
  const anyAge = isDenoAtLeast(2, 9) ? ["--min-dep-age=0"] : [];
  // Without --reload, an older Deno installs the release that it has cached.
  return commandToPaste([...start, ...anyAge, "--reload", module]);
}

/** The shell command for a task in a clone. Windows cannot run `./dev`. */
export function taskCommand(...args: string[]): string {
  const runner = Deno.build.os === "windows" ? ["deno", "task"] : ["./dev"];
  return commandToPaste([...runner, ...args]);
}

/** The script with which `deno install` starts this very program, if any. */
export function ownShim(): { folder: string; text: string } | null {
  const module = Deno.mainModule;
  const root = installRoot(module);
  const usualRoot = envIfAllowed("DENO_INSTALL_ROOT") ??
    join(homeIfAllowed() ?? "", ".deno");
  const folders = root
    ? [join(root, "bin")]
    : [...pathFolders(envIfAllowed), join(usualRoot, "bin")];
  for (const folder of folders) {
    const text = readIfAllowed(join(folder, "zenmux-usage"));
    if (text?.includes("deno install") && (root || text.includes(module))) {
      return { folder, text };
    }
  }
  return null;
}

/** The folders in which a shell looks for a command. */
export function pathFolders(
  env: (name: string) => string | undefined,
): string[] {
  const delimiter = Deno.build.os === "windows" ? ";" : ":";
  return env("PATH")?.split(delimiter).filter(Boolean) ?? [];
}

/** A small file's text, or `null` if it cannot be read without a prompt. */
function readIfAllowed(path: string): string | null {
  try {
    const mayRead =
      Deno.permissions.querySync({ name: "read", path }).state === "granted";
    return mayRead && Deno.statSync(path).size < 64 * 1024
      ? Deno.readTextFileSync(path)
      : null;
  } catch {
    return null;
  }
}

/** A variable's value, if it is set and can be read without a prompt. */
export function envIfAllowed(variable: string): string | undefined {
  const { state } = Deno.permissions.querySync({ name: "env", variable });
  if (state !== "granted") return undefined;
  return Deno.env.get(variable) || undefined;
}

/** The home folder, if its variable can be read without a prompt. */
export function homeIfAllowed(): string | undefined {
  return envIfAllowed("HOME") ?? envIfAllowed("USERPROFILE");
}
