import type { Agent } from "../agents/agent.ts";
import { loadAgent } from "../agents/table.ts";
import { jsonText } from "../plain_text.ts";
import type { Io } from "../runtime/io.ts";
import { type HookCommand, hookSettings } from "./hook_settings.ts";
import { COMMAND_NAME } from "./launcher.ts";

/** Prints an agent's settings for the hook, for a user to add by hand. */
export async function printSettings(
  agent: Agent,
  flags: Omit<HookCommand, "command">,
  io: Io,
): Promise<void> {
  const { name, format } = await loadAgent(agent);
  if (format.kind === "settings") {
    const hook = { ...flags, command: COMMAND_NAME };
    io.stdout(jsonText(hookSettings({ agent, format }, hook)));
    io.tell(`Add these settings to ${format.whereToAdd}`);
  }
  io.tell(`To have them added for you, run: zenmux-usage setup ${name}`);
}
