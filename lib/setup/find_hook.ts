/** Finds our hook in an agent's files: in its settings, or in our plugin. */
import { join } from "@std/path/join";
import type { AgentFolder, SettingsFormat } from "../agents/agent_setup.ts";
import type { LoadedAgent } from "../agents/table.ts";
import { type Env, statOf } from "../config/paths.ts";
import {
  type EntryOptions,
  findEntries,
  type FoundEntry,
} from "./find_entries.ts";
import { agentFlags, mayWaitAt } from "./hook_settings.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";
import { invocationIn, isFromThisRelease, isOwnFile } from "./own_files.ts";
import {
  parseSettings,
  readAgentFile,
  readIfPossible,
  requireLists,
  requireLoadable,
  type Settings,
  UneditableFile,
} from "./settings_file.ts";

/** The hook in one file. Its command and flags are those of the main entry. */
export interface FoundHook extends Invocation {
  file: string;
  /** A file of ours has none. */
  entries: FoundEntry[];
  /** Whether the user has changed any part of it. */
  isAdapted: boolean;
  /** Whether `setup` has nothing newer for it. */
  isCurrent: boolean;
  /** The agent's time limit for a pause, if its settings give one. */
  pauseLimitMs?: number;
}

export interface FoundPlugin {
  folder: string;
  /** The command that takes it out of the agent. */
  removal: string;
  /** It is absent if the plugin's folder has been deleted. */
  hook?: FoundHook;
}

export interface Findings {
  hook?: FoundHook;
  plugin?: FoundPlugin;
  /** The parsed settings, which are empty if they cannot be parsed. */
  settings: Settings;
  /** Why the agent may not load the hook's file. */
  flaw?: string;
  /** Whether the file names our command, even if it cannot be parsed. */
  namesCommand: boolean;
}

interface Options {
  ownPath?: string;
  env: Env;
}

export function findHook(
  agent: LoadedAgent,
  { ownPath, env }: Options,
): Findings {
  const { format } = agent;
  const { folder, hookFile: file } = agent.filesOf(env);
  // What is found before a flaw shows itself is kept.
  const found: Findings = { settings: {}, namesCommand: false };
  try {
    const text = readAgentFile(file) ?? "";
    found.namesCommand = text.includes(COMMAND_NAME);
    if (format.kind === "settings") {
      found.settings = parseSettings(text);
      found.hook = hookIn(text, { agent, format, file, ownPath });
      found.plugin = findPlugin({ agent, format }, openFolder(folder, found));
      requireLoadable(text, format);
      requireLists(found.settings, Object.keys(agent.events));
    } else if (text) {
      const isAdapted = !isOwnFile(format, text);
      const isCurrent = isAdapted || isFromThisRelease(format, text);
      const facts = { file, entries: [], isAdapted, isCurrent };
      found.hook = { ...invocationIn(text), ...facts };
    }
  } catch (error) {
    if (!(error instanceof UneditableFile)) throw error;
    found.flaw = error.message;
  }
  return found;
}

export function openFolder(
  path: string,
  { settings }: Pick<Findings, "settings">,
): AgentFolder {
  const readText = (...names: string[]) => readIfPossible(join(path, ...names));
  function readJson(...names: string[]): Settings {
    try {
      return parseSettings(readText(...names));
    } catch (error) {
      if (error instanceof UneditableFile) return {};
      throw error;
    }
  }
  return { path, settings, readText, readJson };
}

function hookIn(
  text: string,
  options: EntryOptions & { file: string },
): FoundHook | undefined {
  const { agent, format, file } = options;
  const entries = findEntries(text, options);
  const stages = agent.events;
  const waiting = entries.filter(({ event }) => {
    const stage = stages[event];
    return stage !== undefined && mayWaitAt(stage);
  });
  // A pause usually happens after tools, so that entry counts most.
  const main = waiting.find(({ event }) => stages[event] === "after_tools") ??
    entries[0];
  if (!main) return undefined;
  const isCurrent = Object.keys(stages).every((event) => {
    const all = entries.filter((entry) => entry.event === event);
    return all.length > 0 && all.filter(({ isOwn }) => isOwn).length <= 1;
  });
  // Release 0.3 never waited at a prompt, so its short limit there is no fault.
  const limits = (isCurrent ? waiting : [main])
    .map((entry) => timeLimitMs(entry, format));
  return {
    command: main.command,
    args: main.args.filter((arg) => !agentFlags(agent).includes(arg)),
    denoFolder: main.denoFolder,
    file,
    entries,
    isAdapted: entries.some(({ isOwn }) => !isOwn),
    isCurrent,
    pauseLimitMs: Math.min(...limits),
  };
}

function timeLimitMs({ fields }: FoundEntry, format: SettingsFormat): number {
  return typeof fields.timeout === "number"
    ? fields.timeout * format.timeoutUnitMs
    : format.usualTimeoutMs;
}

function findPlugin(
  { agent, format }: { agent: LoadedAgent; format: SettingsFormat },
  folder: AgentFolder,
): FoundPlugin | undefined {
  if (!agent.plugin) return undefined;
  const { hooksFile, removal, foldersIn } = agent.plugin;
  const places = foldersIn(folder);
  const [first] = places;
  if (first === undefined) return undefined;
  const found = places.find((place) => statOf(join(place, hooksFile)));
  if (!found) return { folder: first, removal };
  const file = join(found, hooksFile);
  const hook = hookIn(readIfPossible(file), { agent, format, file });
  return { folder: found, removal, hook };
}
