/** Tests the hook in the real coding agents: `./dev hosts [NAME]`. */
import { join } from "@std/path";
import { denoDir, MAP_FLAGS, ROOT } from "./deno.ts";
import { HOSTS } from "./hosts/hosts.ts";
import { install, NODE } from "./hosts/install.ts";
import { runIsolated, whyNotIsolated } from "./hosts/namespace.ts";
import { output, task } from "./task.ts";

const RUNNER = join(ROOT, "tools", "hosts", "run_scenarios.ts");
const DENO_FLAGS = [`--config=${join(ROOT, "deno.json")}`, ...MAP_FLAGS];

await task(async () => {
  const known = Object.keys(HOSTS);
  const unknown = Deno.args.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new Error(`Unknown host "${unknown}". Use ${known.join(", ")}`);
  }
  const reason = await whyNotIsolated();
  if (reason) {
    console.log(`Skipped, because there is no network namespace: ${reason}`);
    return;
  }

  // Nothing can be downloaded inside the namespace.
  await output(Deno.execPath(), {
    args: ["cache", ...DENO_FLAGS, join(ROOT, "main.ts"), RUNNER],
  });
  await install(NODE);
  const failed: string[] = [];
  for (const name of Deno.args.length > 0 ? Deno.args : known) {
    await install(HOSTS[name]!.package);
    const hasPassed = await runIsolated(
      [
        Deno.execPath(),
        "run",
        ...DENO_FLAGS,
        "-RWNE",
        "--allow-run",
        RUNNER,
        name,
      ],
      { DENO_DIR: denoDir(), MAP_FLAGS: MAP_FLAGS.join(" ") },
    );
    if (!hasPassed) failed.push(name);
  }
  if (failed.length > 0) {
    throw new Error(`Scenarios failed in ${failed.join(", ")}`);
  }
});
