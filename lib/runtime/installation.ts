/** Reads an installed command's permissions from the script that starts it. */
import { dirname, join } from "../path.ts";
import { commandToPaste } from "../plain_text.ts";
import { isDenoAtLeast, VERSION } from "../version.ts";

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
  const kinds = Map.groupBy(
    flags.map((flag) => flag.split(/=(.*)/)),
    ([name]) => name!,
  );
  return [...kinds].map(([name, own]) =>
    own.every(([, scope]) => scope)
      ? `${name}=${[...new Set(own.flatMap(([, scope]) => scope!.split(",")))]}`
      : name
  );
}

/**
 * The folder that `./dev install` put this module under. `/C:/x` becomes
 * `C:/x`.
 */
export function installRoot(moduleUrl: string): string | undefined {
  const built =
    /^file:\/\/(?:\/(?=\w:))?(.*)\/lib\/zenmux-usage\/zenmux-usage\.js$/;
  return decodeURIComponent(moduleUrl).match(built)?.[1];
}

/**
 * Gives the shell command that adds these flags to this installation, or `null`
 * if the program was not installed.
 */
export function reinstallCommand(more: string[]): string | null {
  const module = Deno.mainModule;
  const root = installRoot(module);
  // `./dev install` leaves a script beside the built file, which outlives the
  // clone.
  const script = root && join(root, "lib", "zenmux-usage", "reinstall");
  if (script && readIfAllowed(script)) {
    return commandToPaste([script, ...more]);
  }

  const shim = ownShim();
  if (!shim) return null;
  return commandToPaste([
    ..."deno install -g -f --name zenmux-usage --root".split(" "),
    dirname(shim.folder),
    ...mergeFlags([...flagsInShim(shim.text), ...more]),
    ...sameRelease(module),
  ]);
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

/**
 * The arguments that install the release that is running. Deno 2.9 refuses one
 * that is less than a day old, and by then has already removed the working
 * command.
 */
function sameRelease(module: string): string[] {
  const name = module.match(/^jsr:\/?@[^/]+\/[^/@]+/)?.[0];
  if (!name) return [module];
  const anyAge = isDenoAtLeast(2, 9) ? ["--min-dep-age=0"] : [];
  return [...anyAge, `${name}@${VERSION}`];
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
  return state === "granted" && Deno.env.get(variable) || undefined;
}

/** The home folder, if its variable can be read without a prompt. */
export function homeIfAllowed(): string | undefined {
  return envIfAllowed("HOME") ?? envIfAllowed("USERPROFILE");
}
