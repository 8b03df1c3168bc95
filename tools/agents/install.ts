/** Pinned npm packages, installed into `.dev/agents/`. */
import { join } from "@std/path";
import { ROOT } from "../deno.ts";
import { output } from "../task.ts";

export interface Package {
  name: string;
  version: string;
  /** The file to run, relative to `node_modules`. */
  program: string;
}

/** How npm packages with binaries name this machine. */
export const PLATFORM: string = Deno.build.arch === "aarch64"
  ? "linux-arm64"
  : "linux-x64";

/**
 * The agents that are scripts run on this Node. pi needs 22.19 or later.
 */
export const NODE: Package = {
  name: `node-${PLATFORM}`,
  version: "22.23.3",
  program: `node-${PLATFORM}/bin/node`,
};

function folderOf({ name, version }: Package): string {
  return join(ROOT, ".dev", "agents", `${name.split("/").at(-1)}-${version}`);
}

export function programOf(pinned: Package): string {
  return join(folderOf(pinned), "node_modules", pinned.program);
}

export async function newestVersionOf({ name }: Package): Promise<string> {
  return (await output("npm", { args: ["view", name, "version"] })).trim();
}

export async function install(pinned: Package): Promise<void> {
  const folder = folderOf(pinned);
  // npm writes this file last, so an interrupted installation is repeated.
  const lockFile = join(folder, "package-lock.json");
  if (await Deno.stat(lockFile).catch(() => null)) return;
  const specifier = `${pinned.name}@${pinned.version}`;
  console.error(`dev: Installing ${specifier} from npm into .dev/`);
  // An install script could start the agent outside the namespace.
  const flags = [
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    "--package-lock",
  ];
  await output("npm", {
    args: ["install", ...flags, "--prefix", folder, specifier],
  });
}
