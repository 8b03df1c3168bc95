import { requireFolder } from "../../config/paths.ts";
import { join } from "../../path.ts";
import type { AgentSetup } from "../agent_setup.ts";
import { requireHome, sharedSkillsFolder } from "../folders.ts";

export const setup: AgentSetup = {
  filesOf(env) {
    const folder = env("OPENCODE_CONFIG_DIR")
      ? requireFolder(env, "OPENCODE_CONFIG_DIR", ".")
      : join(requireFolder(env, "XDG_CONFIG_HOME", ".config"), "opencode");
    return {
      folder,
      hookFile: join(folder, "plugins", "zenmux-usage.js"),
      skillsFolder: sharedSkillsFolder(requireHome(env)),
    };
  },
  format: {
    kind: "own_file",
    source: "opencode.js",
    earlierFingerprints: ["e64f1c5b", "d871f166"],
  },
  plugin: null,
  stepsAfterSetup: [],
  trust: null,
  obstacleIn: () => null,
};
