/**
 * Adds permissions to an installed command. `./dev install` builds this file
 * and leaves it beside the command's own, so it works after the clone is
 * deleted.
 */
import { resolve } from "@std/path";
import { installCommand } from "./install_command.ts";
import { grantOf, task } from "./task.ts";

const USAGE =
  "It adds permissions to zenmux-usage. Give it --allow-net=HOST, --allow-write=FOLDER, --allow-read or --allow-env";

await task(async () => {
  // The script that starts this file passes the first argument.
  const [denoFolder, ...flags] = Deno.args;
  const isGrant = (flag: string) =>
    /^--allow-(net|write|read|env)(=.|$)/.test(flag);
  if (flags.length === 0 || !flags.every(isGrant)) {
    throw new Error(`Nothing was changed. ${USAGE}`);
  }
  const root = resolve(import.meta.dirname!, "..", "..");
  await installCommand(flags.map(grantOf), { root, denoFolder });
}, "reinstall");
