/** How to install the command, for a user who runs it in another way. */
import { type Advice, adviceToRun } from "../advice.ts";
import {
  denoInstall,
  taskCommand,
  usualFlags,
} from "../runtime/installation.ts";
import { isGranted } from "../runtime/permissions.ts";

/**
 * Whether this is a plain `deno run jsr:…`. An installed command may read files
 * and variables, so the permissions show the difference without a question.
 */
export function isRunFromRegistry(): boolean {
  const hasPermissions = isGranted("env") && isGranted("read");
  return !hasPermissions && Deno.mainModule.startsWith("jsr:");
}

/**
 * The command has no `-f`, so it cannot replace an installed one that has more
 * permissions.
 */
export function installAdvice(): Advice {
  const lead = "An agent needs an installed zenmux-usage, so run setup with " +
    "that. To install it";
  const module = Deno.mainModule;
  const isInClone = module.startsWith("file:") && module.endsWith(".ts");
  if (!isInClone) return adviceToRun(lead, denoInstall(module, usualFlags()));
  return adviceToRun(`${lead} from your clone`, taskCommand("install"));
}
