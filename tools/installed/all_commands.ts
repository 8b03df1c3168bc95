/**
 * Runs any command. `main.ts` cannot be used, because it does nothing when
 * another file imports it.
 */
import { parseArgs } from "@std/cli/parse-args";
import { run } from "../../lib/cli/run.ts";
import { COMMANDS } from "../../lib/commands/table.ts";
import { createContext } from "../../lib/runtime/context.ts";

Deno.exit(await run({ args: Deno.args, parseArgs }, COMMANDS, createContext()));
