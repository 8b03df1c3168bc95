import { listOf, recordOf } from "../../json.ts";
import { dirname, join } from "../../path.ts";
import { MINUTE } from "../../time.ts";
import type { AgentSetup } from "../agent_setup.ts";
import { sharedSkillsFolder } from "../folders.ts";

export const setup: AgentSetup = {
  filesIn: (folder) => ({
    hookFile: join(folder, "settings.json"),
    skillsFolder: sharedSkillsFolder(dirname(folder)),
  }),
  serverFiles: [".env"],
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
    showsStatusMessage: false,
    hasStatusLine: false,
    variable: null,
  },
  plugin: null,
  caveat:
    "Gemini CLI runs no hooks in a folder that you have not trusted. Start gemini in each job's folder, and answer its question.",
  trust: null,
  obstacleIn({ path, settings }, entries) {
    const file = join(path, "settings.json");
    const { enabled, disabled } = recordOf(settings.hooksConfig);
    if (enabled === false) {
      return { cause: "hooksConfig.enabled switches all hooks off", file };
    }
    const isListed = entries.some(({ fields }) =>
      listOf(disabled).includes(fields.name || fields.command)
    );
    if (!isListed) return null;
    return { cause: "hooksConfig.disabled switches our hook off", file };
  },
};
