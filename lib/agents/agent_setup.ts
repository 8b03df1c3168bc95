/** What `setup` and `doctor` need to know of a coding agent. */
import type { Env } from "../config/paths.ts";

export interface AgentSetup {
  filesIn(folder: string, env: Env): AgentFiles;
  /** The other files in its folder that can change which server it calls. */
  serverFiles: string[];
  /** How its settings are written, or which file of ours it loads. */
  format: SettingsFormat | OwnFile;
  /** It is `null` if we have no plugin for the agent. */
  plugin: Plugin | null;
  /** When it skips a hook that is in its settings, if we cannot see that. */
  caveat: string | null;
  /** It is `null` if the agent runs a new hook without asking. */
  trust: Trust | null;
  /** The setting that switches off one of these entries, if there is one. */
  obstacleIn(folder: AgentFolder, entries: PlacedEntry[]): Obstacle | null;
}

export interface AgentFiles {
  /** The agent's settings, or the file of ours that it loads. */
  hookFile: string;
  /** The folder in which it looks for skills. */
  skillsFolder: string;
}

/** An agent that runs the commands in its settings file. */
export interface SettingsFormat {
  kind: "settings";
  /** Where a user puts the settings that `hook --setup` prints. */
  whereToAdd: string;
  allowsComments: boolean;
  allowsByteOrderMark: boolean;
  /** Whether the agent knows a hook by its position, so that none may move. */
  needsFixedPositions: boolean;
  /** The unit of a hook's `timeout`. */
  timeoutUnitMs: number;
  /** The agent's time limit for a hook that has no `timeout`. */
  usualTimeoutMs: number;
  /** The shell that runs a hook on Windows. */
  windowsShell: "powershell" | "any_windows";
  /** The further fields of an entry on Windows. */
  windowsFields: Record<string, unknown>;
  /** The further fields of the entry that wakes a refused job. */
  wakeFields: Record<string, unknown>;
  /** Whether it shows an entry's `statusMessage` while the hook runs. */
  showsStatusMessage: boolean;
  hasStatusLine: boolean;
  /** A variable that a pause needs in the settings' `env`. */
  variable: Variable | null;
}

export interface Variable {
  name: string;
  value: string;
  /** We set this one if the user had the same value, so `--remove` keeps it. */
  keepName: string;
}

/** An agent that has no command hooks, and loads a file of ours. */
export interface OwnFile {
  kind: "own_file";
  /** The file's name in `integrations/`. */
  source: string;
}

export interface Plugin {
  /** The file in the plugin's folder that holds the hooks. */
  hooksFile: string;
  /** The field of an entry that holds a command for Windows, if any does. */
  windowsCommandField: string | null;
  /** The command that takes our plugin out of the agent. */
  removal: string;
  /** Where the agent loads it from, best first. None if it is not enabled. */
  foldersIn(folder: AgentFolder): string[];
}

/** The agent's folder. A file that cannot be read counts as empty. */
export interface AgentFolder {
  path: string;
  /** The parsed file that holds the hook. */
  settings: Record<string, unknown>;
  readText(...names: string[]): string;
  readJson(...names: string[]): Record<string, unknown>;
}

/** An entry that runs the hook, and where it stands. */
export interface PlacedEntry {
  /** The agent's settings, or our plugin's file. */
  file: string;
  event: string;
  /** The position of its group among the event's groups. */
  group: number;
  /** Its position in that group. */
  position: number;
  fields: Record<string, unknown>;
}

export interface Obstacle {
  cause: string;
  /** The file that the user must edit. */
  file: string;
}

/** How an agent remembers which hooks the user has trusted. */
export interface Trust {
  /** The command that makes it ask. */
  command: string;
  /** Whether the user has trusted some entry at this entry's place. */
  hasMark(folder: AgentFolder, entry: PlacedEntry): boolean;
}
