/** The files that are made from others. A test keeps them up to date. */
import { join } from "@std/path";
import { loadAgents, type LoadedAgent } from "../lib/agents/table.ts";
import { DEFAULT_PAUSE_ARGS } from "../lib/hook/limits.ts";
import {
  hookSettings,
  type HookSettingsFile,
} from "../lib/setup/hook_settings.ts";
import { ROOT } from "./deno.ts";

function read(path: string): string {
  return Deno.readTextFileSync(join(ROOT, path));
}

export async function generatedFiles(): Promise<Record<string, unknown>> {
  const integrations: Record<string, string> = {};
  const files: Record<string, unknown> = {};
  for (const agent of await loadAgents()) {
    const { format, plugin } = agent;
    if (format.kind === "own_file") {
      integrations[format.source] = read(`integrations/${format.source}`);
    }
    if (!plugin) continue;
    const path = `plugin/${plugin.hooksFile}`;
    files[path] = { ...JSON.parse(read(path)), hooks: pluginHooks(agent) };
  }
  const skill = read("plugin/skills/zenmux-quota/SKILL.md");
  // Neither JSR nor Deno 2.0 can import a file as text, but both take JSON.
  return { ...files, "lib/setup/shipped_files.json": { skill, integrations } };
}

/**
 * People may install the plugin before the command. So its hooks hide the
 * shell's "command not found".
 */
function pluginHooks(agent: LoadedAgent): HookSettingsFile["hooks"] {
  const { format, name, plugin } = agent;
  if (format.kind !== "settings") return {};
  const args = ["--agent", name, ...DEFAULT_PAUSE_ARGS];
  const { hooks } = hookSettings({ agent, format }, {
    command: "zenmux-usage",
    args,
    timeoutMs: 2000,
    shell: "sh",
  });
  const field = plugin?.windowsCommandField;
  // PowerShell and cmd both pass the quoted line on as one word.
  const forWindows = `cmd /d /c "zenmux-usage hook ${
    args.join(" ")
  } 2>nul || exit /b 0"`;
  const entries = Object.values(hooks).flat().flatMap((group) => group.hooks);
  for (const entry of entries) {
    entry.command = entry.command.replace(" hook", " hook 2>/dev/null");
    if (field) Object.assign(entry, { [field]: forWindows });
  }
  return hooks;
}
