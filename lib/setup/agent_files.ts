/** Where each agent keeps the files that `setup` writes. */
import type { AgentName } from "../agents/table.ts";
import {
  type Env,
  failWithoutHome,
  folderOf,
  homeFolder,
  piFolder,
} from "../config/paths.ts";

const SKILL = "skills/zenmux-quota/SKILL.md";

export interface AgentFiles {
  folder: string;
  /** The agent's settings or, for pi and opencode, a file of our own. */
  hookFile: string;
  skillFile: string;
}

export function agentFiles(agent: AgentName, env: Env): AgentFiles {
  const at = (variable: string, usual: string) =>
    (folderOf(env, variable, usual) ?? failWithoutHome(variable))
      .replace(/(?<=.)[/\\]+$/, "");
  // All but Claude Code share one folder of skills.
  const files = (folder: string, name: string, home = homeOf(env)) => ({
    folder,
    hookFile: `${folder}/${name}`,
    skillFile: `${agent === "claude" ? folder : `${home}/.agents`}/${SKILL}`,
  });
  switch (agent) {
    case "claude":
      return files(at("CLAUDE_CONFIG_DIR", ".claude"), "settings.json");
    case "codex":
      return files(at("CODEX_HOME", ".codex"), "hooks.json");
    case "gemini": {
      // This variable replaces the whole home folder.
      const home = at("GEMINI_CLI_HOME", "");
      return files(`${home}/.gemini`, "settings.json", home);
    }
    case "pi":
      return files(piFolder(env), "extensions/zenmux-usage.ts");
    case "opencode": {
      const folder = env("OPENCODE_CONFIG_DIR")
        ? at("OPENCODE_CONFIG_DIR", "")
        : `${at("XDG_CONFIG_HOME", ".config")}/opencode`;
      return files(folder, "plugins/zenmux-usage.js");
    }
  }
}

function homeOf(env: Env): string {
  return homeFolder(env) ?? failWithoutHome("USERPROFILE");
}

/** What is known of a file, or `null` if it is missing or cannot be reached. */
export function statOf(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch {
    return null;
  }
}
