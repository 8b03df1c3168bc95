import { join } from "../../path.ts";
import type { AgentSetup } from "../agent_setup.ts";
import { requireHome, sharedSkillsFolder } from "../folders.ts";

export const setup: AgentSetup = {
  filesIn: (folder, env) => ({
    hookFile: join(folder, "extensions", "zenmux-usage.ts"),
    skillsFolder: sharedSkillsFolder(requireHome(env)),
  }),
  serverFiles: ["settings.json", "models.json"],
  format: { kind: "own_file", source: "pi.ts" },
  plugin: null,
  caveat: null,
  trust: null,
  obstacleIn: () => null,
};
