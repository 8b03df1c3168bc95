/**
 * The `zenmux-usage` command: how much LLM quota is left.
 *
 * ```sh
 * deno run --allow-net=zenmux.ai --allow-read --allow-env jsr:@kotoyuuko/zenmux-usage
 * ```
 *
 * For the library, import `@kotoyuuko/zenmux-usage/mod`.
 *
 * @module
 */
import { parseArgs } from "@std/cli/parse-args";
import { run } from "./lib/cli/run.ts";
import { COMMANDS } from "./lib/commands/table.ts";
import { createContext } from "./lib/context.ts";

if (import.meta.main) {
  const line = { args: Deno.args, parseArgs };
  Deno.exit(await run(line, COMMANDS, createContext()));
}
