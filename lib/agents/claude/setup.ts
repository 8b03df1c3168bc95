import { recordOf } from "../../json.ts";
import { join } from "../../path.ts";
import { MINUTE, SECOND } from "../../time.ts";
import type { AgentFolder, AgentSetup } from "../agent_setup.ts";
import { cachedPluginFolders, PLUGIN_ID } from "../folders.ts";

const MARKETPLACE = "zenmux-usage";

export const setup: AgentSetup = {
  filesIn: (folder) => ({
    hookFile: join(folder, "settings.json"),
    skillsFolder: join(folder, "skills"),
  }),
  serverFiles: [],
  format: {
    kind: "settings",
    whereToAdd: "~/.claude/settings.json",
    allowsComments: false,
    allowsByteOrderMark: true,
    needsFixedPositions: false,
    timeoutUnitMs: SECOND,
    usualTimeoutMs: 10 * MINUTE,
    windowsShell: "powershell",
    // Otherwise Claude Code would choose Git Bash, if that is installed.
    windowsFields: { shell: "powershell" },
    wakeFields: {
      asyncRewake: true,
      rewakeSummary: "The LLM quota has reset, so the job goes on",
      // The hook cannot see /rewind, after which there may be no job.
      rewakeMessage:
        "The LLM quota was spent, and has now reset. If this conversation has unfinished work, go on with it. Otherwise do nothing.",
    },
    showsStatusMessage: true,
    hasStatusLine: true,
    // Without it, `claude -p` gives up on a paused sub-task after 10 minutes.
    variable: {
      name: "CLAUDE_CODE_PRINT_BG_WAIT_CEILING_MS",
      value: "0",
      keepName: "ZENMUX_USAGE_KEEP_WAIT_CEILING",
    },
  },
  plugin: {
    hooksFile: ".claude-plugin/plugin.json",
    windowsCommandField: null,
    removal: `claude plugin uninstall ${PLUGIN_ID}`,
    foldersIn: pluginFolders,
  },
  caveat: null,
  trust: null,
  obstacleIn({ path, settings }) {
    if (settings.disableAllHooks !== true) return null;
    const cause = "disableAllHooks switches all hooks off";
    return { cause, file: join(path, "settings.json") };
  },
};

/** Claude Code loads a plugin from a local marketplace where it stands. */
function pluginFolders({ path, settings, readJson }: AgentFolder): string[] {
  if (recordOf(settings.enabledPlugins)[PLUGIN_ID] !== true) return [];
  const marketplace =
    readJson("plugins", "known_marketplaces.json")[MARKETPLACE] ??
      recordOf(settings.extraKnownMarketplaces)[MARKETPLACE];
  const source = recordOf(recordOf(marketplace).source);
  if (typeof source.path !== "string" || source.source !== "directory") {
    return cachedPluginFolders(path);
  }
  return [join(source.path, "plugin")];
}
