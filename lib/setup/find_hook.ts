/** Finds our hook in an agent's files: in its settings, or in our plugin. */
import { join } from "@std/path/join";
import type { AgentFolder } from "../agents/agent_setup.ts";
import type { LoadedAgent } from "../agents/table.ts";
import { type Env, statOf } from "../config/paths.ts";
import { agentFlags, mayWaitAt } from "./hook_settings.ts";
import type { Invocation } from "./launcher.ts";
import { findEntries } from "./merge_settings.ts";
import { invocationIn, isFromThisRelease } from "./own_files.ts";
import {
  lossOf,
  parseSettings,
  readAgentFile,
  REPEATED_KEY,
  type Settings,
  UneditableFile,
} from "./settings_file.ts";

export interface FoundHook extends Invocation {
  file: string;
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
  /** Why the agent may not use the hook that its settings hold. */
  flaw?: string;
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
  const text = readIfPossible(file);
  if (format.kind === "own_file") {
    if (!text) return {};
    const isCurrent = isFromThisRelease(format, text);
    return { hook: { ...invocationIn(text), file, isCurrent } };
  }
  try {
    const settings = parseSettings(text);
    const hook = hookIn(settings, { agent, file, ownPath });
    const plugin = findPlugin(agent, openFolder(folder, settings));
    if (!plugin && !/zenmux-usage.* hook/.test(text)) return { hook };
    if (format.areHooksOff(settings)) {
      return { hook, plugin, flaw: "it switches all hooks off" };
    }
    // An agent keeps only one of the two, and does not say so.
    const hasRepeatedKey = lossOf(text, settings) === REPEATED_KEY;
    return { hook, plugin, flaw: hasRepeatedKey ? REPEATED_KEY : undefined };
  } catch (error) {
    if (!(error instanceof UneditableFile)) throw error;
    return text.includes("zenmux-usage") ? { flaw: error.message } : {};
  }
}

export function openFolder(path: string, settings: Settings = {}): AgentFolder {
  const readText = (...names: string[]) => readIfPossible(join(path, ...names));
  const readJson = (...names: string[]) => parseSettings(readText(...names));
  return { path, settings, readText, readJson };
}

function hookIn(
  settings: Settings,
  { agent, file, ownPath }: {
    agent: LoadedAgent;
    file: string;
    ownPath?: string;
  },
): FoundHook | undefined {
  const { format } = agent;
  if (format.kind !== "settings") return undefined;
  const entries = findEntries(settings, ownPath);
  const stages = agent.events;
  const waiting = entries.filter(({ event }) => {
    const stage = stages[event];
    return stage !== undefined && mayWaitAt(stage);
  });
  // A pause usually happens after tools, so that entry counts most.
  const main = waiting.find(({ event }) => stages[event] === "after_tools") ??
    entries[0];
  if (!main) return undefined;
  const events = entries.map(({ event }) => event).sort();
  const isCurrent = String(events) === String(Object.keys(agent.events).sort());
  // Release 0.3 never waited at a prompt, so its short limit there is no fault.
  const limits = (isCurrent ? waiting : [main]).map(({ timeout }) =>
    typeof timeout === "number"
      ? timeout * format.timeoutUnitMs
      : format.usualTimeoutMs
  );
  const { command, denoFolder } = main;
  const args = main.args.filter((arg) => !agentFlags(agent).includes(arg));
  const pauseLimitMs = Math.min(...limits);
  return { command, args, denoFolder, file, isCurrent, pauseLimitMs };
}

function findPlugin(
  agent: LoadedAgent,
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
  const hook = hookIn(parseSettings(readIfPossible(file)), { agent, file });
  return { folder: found, removal, hook };
}

/** A file that cannot be read holds nothing of ours that we know of. */
function readIfPossible(path: string): string {
  try {
    return readAgentFile(path) ?? "";
  } catch (error) {
    if (error instanceof UneditableFile) return "";
    throw error;
  }
}
