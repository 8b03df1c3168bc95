/** Installs the built file as a command: `./dev install [--root DIR] [--allow-*…]`. */
import { DELIMITER, dirname, join, resolve } from "@std/path";
import { flagsInShim, mergeFlags } from "../lib/installation.ts";
import { shellWord } from "../lib/scrub.ts";
import { ROOT } from "./deno.ts";
import { output, task, taskArguments, userPath } from "./task.ts";

await task(async () => {
  const { options, grants } = taskArguments({ "--root": "value" });
  const env = Deno.env.toObject();
  const root = userPath(
    options.get("--root") ?? env.DENO_INSTALL_ROOT ?? "~/.deno",
  ).replace(/[/\\]bin$/, "");
  const command = join(root, "bin", "zenmux-usage");
  const earlier = await Deno.readTextFile(command).then(flagsInShim, () => []);
  const flags = mergeFlags([...grants, ...earlier]);

  // `deno install` only points at a file, and the clone may be deleted.
  const folder = join(root, "lib", "zenmux-usage");
  const script = join(folder, "zenmux-usage.js");
  await Deno.mkdir(folder, { recursive: true });
  await Deno.copyFile(join(ROOT, "dist", "zenmux-usage.js"), script);
  const install = [
    "install",
    "--global",
    "--force",
    "--no-config",
    "--no-lock",
    "--root",
    root,
    "--name",
    "zenmux-usage",
  ];
  if (Deno.build.os === "windows") {
    await output(Deno.execPath(), {
      args: [...install, ...flags, script],
      cwd: folder,
    });
  } else {
    const reinstall = join(folder, "reinstall");
    const text = installer({
      install,
      script,
      command,
      denoFolder: await lastingDeno(folder),
    });
    await Deno.writeTextFile(reinstall, text, { mode: 0o755 });
    await output(reinstall, { args: flags });
  }

  console.log(`Installed ${command} with ${flags.join(" ")}`);
  if (!env.PATH?.split(DELIMITER).includes(dirname(command))) {
    console.log(`Add ${dirname(command)} to your PATH to run it by name.`);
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

/** A script that stays with the command, so that its grants can change later. */
function installer(
  { install, script, command, denoFolder }: {
    install: string[];
    script: string;
    command: string;
    denoFolder: string;
  },
): string {
  const findDeno = `PATH=${shellWord(denoFolder)}:$PATH`;
  return `#!/bin/sh -e
# Installs zenmux-usage with exactly the --allow-* flags that are given.
${findDeno}
cd /
deno --quiet ${install.map(shellWord).join(" ")} "$@" ${
    shellWord(script)
  } >/dev/null
# Under cron, the PATH has no Deno.
shim=$(sed 1d ${shellWord(command)})
printf '%s\\n' '#!/bin/sh' ${shellWord(findDeno)} "$shim" >${shellWord(command)}
echo "Installed with $*"
`;
}
