/** Runs any command. `main.ts` runs only if Deno starts with it. */
import { parseArgs } from "@std/cli/parse-args";
import { run } from "../../lib/cli/run.ts";
import { COMMANDS } from "../../lib/commands/table.ts";
import { createContext } from "../../lib/runtime/context.ts";

Deno.exit(await run({ args: Deno.args, parseArgs }, COMMANDS, createContext()));
