import { join } from "@std/path/join";
import { requireFolder } from "../../config/paths.ts";
import { recordOf } from "../../json.ts";
import { MINUTE } from "../../time.ts";
import type { AgentSetup } from "../agent_setup.ts";
import { sharedSkillsFolder } from "../folders.ts";

export const setup: AgentSetup = {
  filesOf(env) {
    // This variable replaces the whole home folder.
    const home = requireFolder(env, "GEMINI_CLI_HOME", ".");
    const folder = join(home, ".gemini");
    return {
      folder,
      hookFile: join(folder, "settings.json"),
      skillsFolder: sharedSkillsFolder(home),
    };
  },
  format: {
    kind: "settings",
    whereToAdd: "~/.gemini/settings.json",
    allowsComments: true,
    allowsByteOrderMark: false,
    needsFixedPositions: false,
    timeoutUnitMs: 1,
    usualTimeoutMs: MINUTE,
    windowsShell: "powershell",
    windowsFields: {},
    wakeFields: {},
    otherOwnFields: {},
    showsStatusMessage: false,
    hasStatusLine: false,
    variable: null,
    areHooksOff: (settings) => recordOf(settings.hooksConfig).enabled === false,
  },
  plugin: null,
  stepsAfterSetup: [],
  obstacleIn: () => null,
};
