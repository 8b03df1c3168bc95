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
import { run } from "./lib/commands/run.ts";
import { parseOptions } from "./lib/commands/shared/input.ts";
import { createContext } from "./lib/context.ts";

if (import.meta.main) {
  const unknown: string[] = [];
  const flags = parseArgs(Deno.args, parseOptions(unknown));
  Deno.exit(await run({ flags, unknown }, createContext()));
}
