/**
 * Tests the hook in the real agents:
 * `./dev agents [NAME] [--only WORDS] [--newest]`.
 */
import { cpSync } from "node:fs";
import { join } from "@std/path";
import { denoDir, MAP_FLAGS, ROOT } from "./deno.ts";
import { AGENTS, releaseOf } from "./agents/agents.ts";
import { install, newestVersionOf, NODE } from "./agents/install.ts";
import { runIsolated, whyNotIsolated } from "./agents/namespace.ts";
import { output, task } from "./task.ts";

const RUNNER = join(ROOT, "tools", "agents", "run_scenarios.ts");
const DENO_FLAGS = [`--config=${join(ROOT, "deno.json")}`, ...MAP_FLAGS];

interface Selection {
  /** The words in the titles of the scenarios to run. */
  only: string;
  /** Whether to take the newest release in place of the fixed ones. */
  isNewest: boolean;
}

await task(async () => {
  const names = Deno.args.filter((word) => word !== "--newest");
  const flag = names.indexOf("--only");
  const [, only = ""] = flag === -1 ? [] : names.splice(flag, 2);
  const selection = { only, isNewest: Deno.args.includes("--newest") };
  const known = Object.keys(AGENTS);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new Error(`Unknown agent "${unknown}". Use ${known.join(", ")}`);
  }
  const reason = await whyNotIsolated();
  if (reason) {
    console.log(`Skipped, because there is no network namespace: ${reason}`);
    return;
  }

  const folder = Deno.realPathSync(Deno.makeTempDirSync());
  const failed = await runAgents(
    names.length > 0 ? names : known,
    selection,
    folder,
  )
    .finally(() => Deno.removeSync(folder, { recursive: true }));
  if (failed.length > 0) {
    throw new Error(`Scenarios failed in ${failed.join(", ")}`);
  }
});

/** Gives the agents in which a scenario failed. All files go in the folder. */
async function runAgents(
  names: string[],
  { only, isNewest }: Selection,
  folder: string,
): Promise<string[]> {
  // Nothing can be downloaded inside the namespace.
  await output(Deno.execPath(), { args: ["cache", ...DENO_FLAGS, RUNNER] });
  await install(NODE);
  const command = await installFromCopy(folder);
  const env = {
    DENO_DIR: denoDir(),
    MAP_FLAGS: MAP_FLAGS.join(" "),
    TMPDIR: folder,
  };
  const run = [Deno.execPath(), "run", ...DENO_FLAGS, "-RWNE", "--allow-run"];
  const failed: string[] = [];
  for (const name of names) {
    const { package: present, older } = AGENTS[name]!;
    const releases = isNewest
      ? [["basic", await newestVersionOf(present)]]
      : [["all", present.version], ["basic", older?.package.version]];
    for (const [scope = "", version] of releases) {
      if (!version) continue;
      await install(releaseOf(name, version).package);
      const words = [...run, RUNNER, name, version, scope, command, only];
      if (!await runIsolated(words, env)) failed.push(`${name} ${version}`);
    }
  }
  return failed;
}

/** Installs the command from a copy of the checkout, and deletes that copy. */
async function installFromCopy(folder: string): Promise<string> {
  const clone = join(folder, "clone");
  const files = await output("git", {
    args: ["ls-files", "-z", "--cached", "--others", "--exclude-standard"],
    cwd: ROOT,
  });
  for (const file of files.split("\0").filter(Boolean)) {
    const exists = await Deno.stat(join(ROOT, file)).catch(() => null);
    if (exists) cpSync(join(ROOT, file), join(clone, file));
  }
  // Each scenario's home is in the folder, so `setup` needs to ask nobody.
  const grants = ["--allow-net=127.0.0.1", `--allow-write=${folder}`];
  const flags = ["--root", folder, ...grants];
  await output(Deno.execPath(), {
    args: ["task", "--quiet", "--no-lock", "install", ...flags],
    cwd: clone,
  });
  Deno.removeSync(clone, { recursive: true });
  return join(folder, "bin", "zenmux-usage");
}
