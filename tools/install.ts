/**
 * Builds the command, and installs it:
 * `./dev install [--root DIR] [--allow-*…]`.
 */
import { DELIMITER, dirname, join, resolve } from "@std/path";
import { shellWord } from "../lib/plain_text.ts";
import { REINSTALL_SCRIPT } from "../lib/runtime/installation.ts";
import { MAP_FLAGS, ROOT } from "./deno.ts";
import { installCommand } from "./install_command.ts";
import { minifyEagerly } from "./minify_eagerly.ts";
import { output, task, taskArguments, userPath } from "./task.ts";

/** The source of each installed file. */
const SOURCES = {
  "all_commands.js": "tools/installed/all_commands.ts",
  "zenmux-usage.js": "tools/installed/start.ts",
  "reinstall.js": "tools/reinstall.ts",
};

/** The same for the commands that run most often, and must start quickly. */
const FREQUENT_SOURCES = {
  "snapshot.js": "tools/installed/snapshot.ts",
  "line.js": "tools/installed/line.ts",
  "hook.js": "tools/installed/hook.ts",
};
const WITHOUT_SETUP = [
  "--external=*/setup.ts",
  "--external=*/print_settings.ts",
];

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

/** A build that fails leaves the files of an earlier release as they are. */
async function buildInto(folder: string): Promise<void> {
  const files = new Map<string, string>();
  for (const [name, source] of Object.entries(SOURCES)) {
    files.set(name, await bundle(source, ["--minify"]));
  }
  for (const [name, source] of Object.entries(FREQUENT_SOURCES)) {
    const code = await bundle(source, WITHOUT_SETUP);
    files.set(name, await minifyEagerly(code, WITHOUT_SETUP));
  }
  for (const [name, code] of files) {
    await Deno.writeTextFile(join(folder, name), code);
  }
}

function bundle(source: string, flags: string[]): Promise<string> {
  const args = ["bundle", ...MAP_FLAGS, "--quiet", ...flags, source];
  return output(Deno.execPath(), { args, cwd: ROOT });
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
