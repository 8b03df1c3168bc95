// JSR shows the README only while this file has no module comment.
import { parseArgs } from "@std/cli/parse-args";
import { run } from "./lib/cli/run.ts";
import { COMMANDS } from "./lib/commands/table.ts";
import { createContext } from "./lib/runtime/context.ts";

if (import.meta.main) {
  const line = { args: Deno.args, parseArgs };
  Deno.exit(await run(line, COMMANDS, createContext()));
}
