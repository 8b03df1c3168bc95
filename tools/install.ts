/**
 * Builds the command, and installs it:
 * `./dev install [--root DIR] [--allow-*…]`.
 */
import { DELIMITER, dirname, join, resolve } from "@std/path";
import { shellWord } from "../lib/plain_text.ts";
import { REINSTALL_SCRIPT } from "../lib/runtime/installation.ts";
import { BUILT_FILE, bundle } from "./bundle.ts";
import { ROOT } from "./deno.ts";
import { installCommand } from "./install_command.ts";
import { task, taskArguments, userPath } from "./task.ts";

await task(async () => {
  const { options, grants } = taskArguments({ "--root": "value" });
  const root = userPath(
    options.get("--root") ?? Deno.env.get("DENO_INSTALL_ROOT") ?? "~/.deno",
  ).replace(/[/\\]bin$/, "");

  // `deno install` only points at a file, and the clone may be deleted.
  const folder = join(root, "lib", "zenmux-usage");
  await Deno.mkdir(folder, { recursive: true });
  await buildInto(folder);
  const denoFolder = Deno.build.os === "windows"
    ? undefined
    : await lastingDeno(folder);
  await Deno.writeTextFile(
    join(folder, REINSTALL_SCRIPT),
    reinstallScript(folder, denoFolder),
    { mode: 0o755 },
  );
  await installCommand(grants, { root, denoFolder });

  const bin = join(root, "bin");
  if (!Deno.env.get("PATH")?.split(DELIMITER).includes(bin)) {
    console.log(`Add ${bin} to your PATH to run it by name.`);
  }
});

/**
 * A build that fails leaves the installed files as they are.
 *
 * The built file must keep its path from one release to the next, because an
 * older Deno finds the user's Web Storage by that path.
 */
async function buildInto(folder: string): Promise<void> {
  const files = {
    [BUILT_FILE]: await bundle("main.ts"),
    "reinstall.js": await bundle("tools/reinstall.ts"),
  };
  for (const [name, code] of Object.entries(files)) {
    // An agent may start the command now, and must not find half of a file.
    const path = join(folder, name);
    await Deno.writeTextFile(`${path}.new`, code);
    await Deno.rename(`${path}.new`, path);
  }
}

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

/**
 * The script that adds permissions later. On Windows, the PATH has Deno, so
 * there is no folder for it.
 */
function reinstallScript(folder: string, denoFolder?: string): string {
  const run = "run --quiet --no-config -RWE --allow-run";
  if (!denoFolder) return `@deno ${run} "%~dp0reinstall.js" "" %*\r\n`;
  const words = [
    join(denoFolder, "deno"),
    ...run.split(" "),
    join(folder, "reinstall.js"),
    denoFolder,
  ];
  const command = words.map(shellWord).join(" ");
  return `#!/bin/sh\nunset INIT_CWD\nexec ${command} "$@"\n`;
}
