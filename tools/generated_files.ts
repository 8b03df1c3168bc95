/** The files that are made from others. A test keeps them up to date. */
import { join } from "@std/path";
import { type Agent, AGENTS } from "../lib/agents/table.ts";
import type { Shell } from "../lib/setup/command_line.ts";
import {
  hookSettings,
  type HookSettingsFile,
} from "../lib/setup/hook_settings.ts";
import { ROOT } from "./deno.ts";

const CLAUDE_PLUGIN = "plugin/.claude-plugin/plugin.json";

export function generatedFiles(): Record<string, unknown> {
  const read = (path: string) => Deno.readTextFileSync(join(ROOT, path));
  return {
    // Neither JSR nor Deno 2.0 can import a file as text, but both take JSON.
    "lib/setup/shipped_files.json": {
      skill: read("plugin/skills/zenmux-quota/SKILL.md"),
      pi: read("integrations/pi.ts"),
      opencode: read("integrations/opencode.js"),
    },
    [CLAUDE_PLUGIN]: {
      ...JSON.parse(read(CLAUDE_PLUGIN)),
      hooks: pluginHooks(AGENTS.claude, "sh"),
    },
    "plugin/.codex-plugin/hooks.json": { hooks: codexHooks() },
  };
}

/**
 * People may install the plugin before the command. So its hooks hide the
 * shell's "command not found".
 */
function pluginHooks(agent: Agent, shell: Shell): HookSettingsFile["hooks"] {
  const command = { command: "zenmux-usage", args: [], timeoutMs: 2000, shell };
  const { hooks } = hookSettings(agent, command);
  const quiet = shell === "cmd" ? "2>nul" : "2>/dev/null";
  for (const entry of entriesOf(hooks)) {
    entry.command = entry.command.replace(" hook", ` hook ${quiet}`);
  }
  return hooks;
}

function codexHooks(): HookSettingsFile["hooks"] {
  const hooks = pluginHooks(AGENTS.codex, "sh");
  const [forWindows] = entriesOf(pluginHooks(AGENTS.codex, "cmd"));
  for (const entry of entriesOf(hooks)) {
    Object.assign(entry, { commandWindows: forWindows?.command });
  }
  return hooks;
}

function entriesOf(hooks: HookSettingsFile["hooks"]): { command: string }[] {
  return Object.values(hooks).flat().flatMap((group) => group.hooks);
}
