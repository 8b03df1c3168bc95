import { realPath } from "../../config/paths.ts";
import { recordOf } from "../../json.ts";
import { join } from "../../path.ts";
import { MINUTE, SECOND } from "../../time.ts";
import type {
  AgentFolder,
  AgentSetup,
  Obstacle,
  PlacedEntry,
} from "../agent_setup.ts";
import {
  cachedPluginFolders,
  PLUGIN_ID,
  requireHome,
  sharedSkillsFolder,
} from "../folders.ts";
import { CONFIG, parseConfig, type Table } from "./config.ts";

const PLUGIN_HOOKS = ".codex-plugin/hooks.json";

export const setup: AgentSetup = {
  filesIn: (folder, env) => ({
    hookFile: join(folder, "hooks.json"),
    skillsFolder: sharedSkillsFolder(requireHome(env)),
  }),
  serverFiles: [CONFIG, "auth.json"],
  format: {
    kind: "settings",
    whereToAdd: "~/.codex/hooks.json, then start codex and trust the new hooks",
    allowsComments: false,
    allowsByteOrderMark: false,
    // It keeps its trust in a hook under that position.
    needsFixedPositions: true,
    timeoutUnitMs: SECOND,
    usualTimeoutMs: 10 * MINUTE,
    // It uses PowerShell, or `cmd` if it finds none.
    windowsShell: "any_windows",
    windowsFields: {},
    wakeFields: {},
    showsStatusMessage: true,
    hasStatusLine: false,
    variable: null,
  },
  plugin: {
    hooksFile: PLUGIN_HOOKS,
    windowsCommandField: "commandWindows",
    removal: `codex plugin remove ${PLUGIN_ID}`,
    foldersIn: pluginFolders,
  },
  caveat:
    "Codex runs a new or changed hook only after you trust it. Start codex, and answer its question.",
  trust: {
    command: "codex",
    hasMark: (folder, entry) => "trusted_hash" in stateOf(folder, entry),
  },
  obstacleIn,
};

function obstacleIn(
  folder: AgentFolder,
  entries: PlacedEntry[],
): Obstacle | null {
  const file = join(folder.path, CONFIG);
  const { table, errorAt } = parseConfig(folder.readText(CONFIG));
  if (errorAt) {
    return { cause: `${CONFIG} is not valid TOML at ${errorAt}`, file };
  }
  const features = recordOf(table.features);
  const feature = ["hooks", "codex_hooks"].find((name) =>
    features[name] === false
  );
  if (feature) {
    return { cause: `features.${feature} switches all hooks off`, file };
  }
  if (!entries.some((entry) => stateOf(folder, entry).enabled === false)) {
    return null;
  }
  return { cause: "hooks.state switches our hook off", file };
}

function pluginFolders(folder: AgentFolder): string[] {
  const plugin = recordOf(configOf(folder).plugins)[PLUGIN_ID];
  const isEnabled = plugin !== undefined && recordOf(plugin).enabled !== false;
  return isEnabled ? cachedPluginFolders(folder.path) : [];
}

/** An entry's table, `[hooks.state."FILE:event:GROUP:HOOK"]`. */
function stateOf(folder: AgentFolder, entry: PlacedEntry): Table {
  const { file, event, group, position } = entry;
  const isInPlugin = file !== join(folder.path, "hooks.json");
  const snakeCase = event.replace(/\B[A-Z]/g, "_$&").toLowerCase();
  const end = `:${snakeCase}:${group}:${position}`;
  const states = recordOf(recordOf(configOf(folder).hooks).state);
  for (const [name, state] of Object.entries(states)) {
    if (!name.endsWith(end)) continue;
    const source = name.slice(0, -end.length);
    const isSameFile = isInPlugin
      ? source === `${PLUGIN_ID}:${PLUGIN_HOOKS}`
      : realPath(source) === realPath(file);
    if (isSameFile) return recordOf(state);
  }
  return {};
}

function configOf({ readText }: AgentFolder): Table {
  return parseConfig(readText(CONFIG)).table;
}
