import { join } from "@std/path/join";
import { requireFolder } from "../../config/paths.ts";
import { MINUTE, SECOND } from "../../time.ts";
import type { AgentFolder, AgentSetup } from "../agent_setup.ts";
import {
  cachedPluginFolders,
  PLUGIN_ID,
  requireHome,
  sharedSkillsFolder,
} from "../folders.ts";

export const setup: AgentSetup = {
  filesOf(env) {
    const folder = requireFolder(env, "CODEX_HOME", ".codex");
    return {
      folder,
      hookFile: join(folder, "hooks.json"),
      skillsFolder: sharedSkillsFolder(requireHome(env)),
    };
  },
  format: {
    kind: "settings",
    whereToAdd: "~/.codex/hooks.json, then start codex and trust the new hooks",
    allowsComments: false,
    allowsByteOrderMark: false,
    // It keeps its trust in a hook under that position.
    needsFixedPositions: true,
    timeoutUnitMs: SECOND,
    usualTimeoutMs: 10 * MINUTE,
    windowsShell: "cmd",
    windowsFields: {},
    wakeFields: {},
    otherOwnFields: { commandWindows: "zenmux-usage hook 2>nul || exit /b 0" },
    showsStatusMessage: true,
    hasStatusLine: false,
    variable: null,
    areHooksOff: () => false,
  },
  plugin: {
    hooksFile: ".codex-plugin/hooks.json",
    windowsCommandField: "commandWindows",
    removal: `codex plugin remove ${PLUGIN_ID}`,
    foldersIn: pluginFolders,
  },
  stepsAfterSetup: [
    "Codex runs a new hook only after you trust it. Start codex, and answer its question.",
  ],
  obstacleIn({ readText }) {
    if (/trusted_\w*hash/.test(readText("config.toml"))) return null;
    const cause = "Codex skips the hook until you trust it";
    return { cause, lead: "To be asked", command: "codex" };
  },
};

function pluginFolders({ path, readText }: AgentFolder): string[] {
  const section = readText("config.toml").split(/^\[/m)
    .find((text) => text.startsWith(`plugins."${PLUGIN_ID}"]`));
  const isEnabled = section && !/^enabled *= *false/m.test(section);
  return isEnabled ? cachedPluginFolders(path) : [];
}
