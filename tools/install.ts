/**
 * Installs the built files as a command:
 * `./dev install [--root DIR] [--allow-*…]`.
 */
import { DELIMITER, dirname, join, resolve } from "@std/path";
import { shellWord } from "../lib/plain_text.ts";
import { MAP_FLAGS, ROOT } from "./deno.ts";
import { installCommand } from "./install_command.ts";
import { output, task, taskArguments, userPath } from "./task.ts";

await task(async () => {
  const { options, grants } = taskArguments({ "--root": "value" });
  const root = userPath(
    options.get("--root") ?? Deno.env.get("DENO_INSTALL_ROOT") ?? "~/.deno",
  ).replace(/[/\\]bin$/, "");

  // `deno install` only points at a file, and the clone may be deleted.
  const folder = join(root, "lib", "zenmux-usage");
  await Deno.mkdir(folder, { recursive: true });
  const built = join(ROOT, "dist", "installed");
  for (const name of ["all_commands.js", "snapshot.js", "line.js", "hook.js"]) {
    await Deno.copyFile(join(built, name), join(folder, name));
  }
  await Deno.copyFile(join(built, "start.js"), join(folder, "zenmux-usage.js"));
  const denoFolder = Deno.build.os === "windows"
    ? undefined
    : await lastingDeno(folder);
  if (denoFolder) await writeReinstall(folder, denoFolder);
  await installCommand(grants, { root, denoFolder });

  const bin = join(root, "bin");
  if (!Deno.env.get("PATH")?.split(DELIMITER).includes(bin)) {
    console.log(`Add ${bin} to your PATH to run it by name.`);
  }
});

/** A folder with Deno in it that will outlive the clone, and an upgrade. */
async function lastingDeno(folder: string): Promise<string> {
  if (!Deno.execPath().startsWith(Deno.realPathSync(ROOT) + "/.dev/")) {
    // Unlike the binary's own path, a link on the PATH has no version in it.
    const leadsHere = (path: string) =>
      Deno.realPath(join(path, "deno")).then(
        (real) => real === Deno.execPath(),
        () => false,
      );
    for (const path of Deno.env.get("PATH")?.split(DELIMITER) ?? []) {
      if (await leadsHere(path)) return resolve(path);
    }
    return dirname(Deno.execPath());
  }
  // A running copy cannot be overwritten, but it can be replaced.
  await Deno.copyFile(Deno.execPath(), join(folder, "deno.new"));
  await Deno.rename(join(folder, "deno.new"), join(folder, "deno"));
  return folder;
}

/** Leaves a script with the command, so that permissions can be added later. */
async function writeReinstall(
  folder: string,
  denoFolder: string,
): Promise<void> {
  const built = join(folder, "reinstall.js");
  await output(Deno.execPath(), {
    args: ["bundle", ...MAP_FLAGS, "--output", built, "tools/reinstall.ts"],
    cwd: ROOT,
  });
  const words = [
    join(denoFolder, "deno"),
    ..."run --quiet --no-config -RWE --allow-run".split(" "),
    built,
    denoFolder,
  ];
  await Deno.writeTextFile(
    join(folder, "reinstall"),
    `#!/bin/sh\nunset INIT_CWD\nexec ${words.map(shellWord).join(" ")} "$@"\n`,
    { mode: 0o755 },
  );
}
