/** Installs the built file as a command: `./dev install [--root DIR] [--allow-*…]`. */
import { join, resolve } from "@std/path";
import { ROOT } from "./deno.ts";
import { output, task, taskArguments } from "./task.ts";

await task(async () => {
  const { options, grants } = taskArguments({ "--root": "value" });
  const env = Deno.env.toObject();
  const root = resolve(
    env.INIT_CWD ?? ".",
    options.get("--root") ?? env.DENO_INSTALL_ROOT ??
      join(env.HOME ?? env.USERPROFILE ?? "", ".deno"),
  ).replace(/[/\\]bin$/, "");

  // `deno install` only points at a file, and the clone may be deleted.
  const folder = join(root, "lib", "zenmux-usage");
  const script = join(folder, "zenmux-usage.js");
  await Deno.mkdir(folder, { recursive: true });
  await Deno.copyFile(join(ROOT, "dist", "zenmux-usage.js"), script);
  await output(Deno.execPath(), {
    args: [
      ...["install", "--global", "--force", "--no-config", "--no-lock"],
      ...["--root", root, "--name", "zenmux-usage", ...grants, script],
    ],
    cwd: folder,
  });

  const command = join(root, "bin", "zenmux-usage");
  if (Deno.execPath().startsWith(Deno.realPathSync(ROOT) + "/.dev/")) {
    await bringDeno(command, join(folder, "deno"));
  }
  console.log(`Installed ${command} with ${grants.join(" ")}`);
  if (!env.PATH?.split(/[:;]/).includes(join(root, "bin"))) {
    console.log(`Add ${join(root, "bin")} to your PATH to run it by name.`);
  }
});

/** The machine's only Deno is the clone's, so the command gets a copy of it. */
async function bringDeno(command: string, copy: string): Promise<void> {
  // A running copy cannot be overwritten, but it can be replaced.
  await Deno.copyFile(Deno.execPath(), `${copy}.new`);
  await Deno.rename(`${copy}.new`, copy);
  const quoted = `'${copy.replaceAll("'", `'\\''`)}'`;
  const shim = await Deno.readTextFile(command);
  await Deno.writeTextFile(
    command,
    shim.replace(/^exec deno /m, () => `exec ${quoted} `),
  );
}
