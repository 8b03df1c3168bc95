import { parseArgs } from "@std/cli/parse-args";
import type { TableRow } from "../lib/cli/command.ts";
import { parse } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { createContext } from "../lib/runtime/context.ts";

/**
 * Runs this one command, and exits. It returns if the command line needs the
 * whole table: for another command, for help, or to explain an unknown flag.
 */
export async function runAlone(name: string, row: TableRow): Promise<void> {
  const line = { args: Deno.args, parseArgs };
  const table = [{ ...row, name, group: "" }];
  const { words, given, unknown } = await parse(line, table);
  if (words.join(" ") !== name || given.has("help") || unknown.length > 0) {
    return;
  }
  Deno.exit(await run(line, table, createContext()));
}
