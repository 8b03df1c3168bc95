import { join } from "../../path.ts";
import type { AgentSetup } from "../agent_setup.ts";
import { requireHome, sharedSkillsFolder } from "../folders.ts";

export const setup: AgentSetup = {
  filesIn: (folder, env) => ({
    hookFile: join(folder, "plugins", "zenmux-usage.js"),
    skillsFolder: sharedSkillsFolder(requireHome(env)),
  }),
  serverFiles: ["opencode.json", "opencode.jsonc"],
  format: { kind: "own_file", source: "opencode.js" },
  plugin: null,
  caveat: null,
  trust: null,
  obstacleIn: () => null,
};
