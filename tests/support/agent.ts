/** Calls the hook as a coding agent does. */
import { assertEquals } from "@std/assert";
import type { Context } from "../../lib/runtime/context.ts";
import type { Sandbox } from "./sandbox.ts";

export function eventOf(fields = {}): string {
  return JSON.stringify({
    session_id: "one",
    hook_event_name: "PostToolBatch",
    prompt: "PRIVATE",
    ...fields,
  });
}

/** The hook's answer, or `null` if it is silent. */
export async function hook(
  box: Sandbox,
  args = "",
  fields = {},
  changes: Partial<Context> = {},
) {
  const stdin = () => eventOf(fields);
  const { code, stdout, stderr } = await box.run(`hook ${args}`, {
    stdin,
    ...changes,
  });
  assertEquals([code, stderr], [0, ""]);
  return stdout ? JSON.parse(stdout) : null;
}
