/** Finds our hook in an agent's files: in its settings, or in our plugin. */
import type { Agent } from "../agents/agent.ts";
import type {
  AgentFolder,
  Obstacle,
  OwnFile,
  SettingsFormat,
} from "../agents/agent_setup.ts";
import type { LoadedAgent } from "../agents/table.ts";
import { type Env, statOf } from "../config/paths.ts";
import { join } from "../path.ts";
import { findEntries, type FoundEntry } from "./find_entries.ts";
import { mayWaitAt } from "./hook_settings.ts";
import { COMMAND_NAME } from "./launcher.ts";
import { invocationIn, isCurrentFile, ownershipOf } from "./own_files.ts";
import type { FoundCommand } from "./parse_command_line.ts";
import {
  parseSettings,
  readAgentFile,
  readIfPossible,
  requireLists,
  requireLoadable,
  type Settings,
  UneditableFile,
} from "./settings_file.ts";

/** A command line that runs the hook. Several entries may share it. */
export interface FoundInvocation extends FoundCommand {
  /** Whether it is as we wrote it. If not, the user has adapted it. */
  isOwn: boolean;
  /** The agent's time limit for a pause, which may be `Infinity`. */
  pauseLimitMs: number;
}

/** The hook in one file. */
export interface FoundHook {
  file: string;
  /** It is empty for an agent that loads a file of ours. */
  entries: FoundEntry[];
  /** The first is the line that runs after tools, where most pauses happen. */
  invocations: FoundInvocation[];
  /** Whether `setup` has no newer form of it, and no entry to add. */
  isCurrent: boolean;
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
  /** Its `settings` are empty if they cannot be parsed. */
  folder: AgentFolder;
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
  const found: Findings = { folder: openFolder(folder), namesCommand: false };
  try {
    const text = readAgentFile(file) ?? "";
    found.namesCommand = text.includes(COMMAND_NAME);
    if (format.kind === "settings") {
      found.folder.settings = parseSettings(text);
      const entries = findEntries(text, { agent, format, ownPath });
      found.hook = hookOf(entries, { agent, format, file });
      found.plugin = findPlugin({ agent, format }, found.folder);
      requireLoadable(text, format);
      requireLists(found.folder.settings, Object.keys(agent.events));
    } else if (text) {
      found.hook = hookInOwnFile(text, { format, file });
    }
  } catch (error) {
    if (!(error instanceof UneditableFile)) throw error;
    found.flaw = error.message;
  }
  return found;
}

/** The hook in the agent's own files, or else the one in our plugin. */
export function hookInUse({ hook, plugin }: Findings): FoundHook | undefined {
  return hook ?? plugin?.hook;
}

/** The setting that switches the hook off, if there is one. */
export function obstacleTo(
  agent: LoadedAgent,
  found: Findings,
): Obstacle | null {
  const hook = hookInUse(found);
  if (!hook) return null;
  const entries = hook.entries.map((entry) => ({ ...entry, file: hook.file }));
  return agent.obstacleIn(found.folder, entries);
}

function openFolder(path: string): AgentFolder {
  const readText = (...names: string[]) => readIfPossible(join(path, ...names));
  function readJson(...names: string[]): Settings {
    try {
      return parseSettings(readText(...names));
    } catch (error) {
      if (error instanceof UneditableFile) return {};
      throw error;
    }
  }
  return { path, settings: {}, readText, readJson };
}

function hookInOwnFile(
  text: string,
  { format, file }: { format: OwnFile; file: string },
): FoundHook {
  const isOwn = ownershipOf(text) === "own";
  const facts = { isOwn, isWrapped: false, pauseLimitMs: Infinity };
  return {
    file,
    entries: [],
    invocations: [{ ...invocationIn(text), ...facts }],
    isCurrent: !isOwn || isCurrentFile(format, text),
  };
}

function hookOf(
  entries: FoundEntry[],
  { agent, format, file }: {
    agent: Agent;
    format: SettingsFormat;
    file: string;
  },
): FoundHook | undefined {
  if (entries.length === 0) return undefined;
  const hasAllEvents = Object.keys(agent.events).every((event) => {
    const all = entries.filter((entry) => entry.event === event);
    return all.length > 0 && all.filter(({ isOwn }) => isOwn).length <= 1;
  });
  const isAfterTools = ({ event }: FoundEntry) =>
    agent.events[event] === "after_tools";
  function pauseLimitOf(entry: FoundEntry): number {
    const stage = agent.events[entry.event];
    return stage && mayWaitAt(stage) ? timeLimitMs(entry, format) : Infinity;
  }

  const invocations = new Map<string, FoundInvocation>();
  for (const entry of [...entries.filter(isAfterTools), ...entries]) {
    const { command, args, denoFolder, isWrapped, isOwn } = entry;
    const line = { command, args, denoFolder, isWrapped, isOwn };
    const key = JSON.stringify(line);
    const limitSoFar = invocations.get(key)?.pauseLimitMs ?? Infinity;
    const pauseLimitMs = Math.min(limitSoFar, pauseLimitOf(entry));
    invocations.set(key, { ...line, pauseLimitMs });
  }
  return {
    file,
    entries,
    invocations: [...invocations.values()],
    isCurrent: hasAllEvents,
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
  // The plugin's lines have a form of their own, but no user has adapted them.
  const entries = findEntries(readIfPossible(file), { agent, format })
    .map((entry) => ({ ...entry, isOwn: true }));
  const hook = hookOf(entries, { agent, format, file });
  return { folder: found, removal, hook };
}
