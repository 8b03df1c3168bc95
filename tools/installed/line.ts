/** Runs `line` or `hook`. */
import { parseArgs } from "@std/cli/parse-args";
import { run } from "../../lib/cli/run.ts";
import { FREQUENT } from "../../lib/commands/frequent.ts";
import { createContext } from "../../lib/runtime/context.ts";

const table = Object.entries(FREQUENT)
  .map(([name, entry]) => ({ ...entry, name, group: "" }));

Deno.exit(await run({ args: Deno.args, parseArgs }, table, createContext()));
