/** Finds our hook in an agent's files: in its settings, or in our plugin. */
import { type Agent, AGENTS } from "../agents/table.ts";
import type { Env } from "../config/paths.ts";
import { MINUTE } from "../time.ts";
import { agentFiles, statOf } from "./agent_files.ts";
import { mayWaitAt, timeoutUnitMs } from "./hook_settings.ts";
import type { Invocation } from "./launcher.ts";
import { findEntries } from "./merge_settings.ts";
import { hasOwnFile, invocationIn, isFromThisRelease } from "./own_files.ts";
import {
  lossOf,
  parseSettings,
  readAgentFile,
  REPEATED_KEY,
  type Settings,
  UneditableFile,
} from "./settings_file.ts";

const PLUGIN_ID = "zenmux-quota@zenmux-usage";

export interface FoundHook extends Invocation {
  file: string;
  isCurrent: boolean;
  /** The agent's time limit for a pause, if its settings give one. */
  pauseLimitMs?: number;
}

export interface FoundPlugin {
  folder: string;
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

export function findHook(agent: Agent, { ownPath, env }: Options): Findings {
  const { folder, hookFile: file } = agentFiles(agent.name, env);
  const text = readIfPossible(file);
  if (hasOwnFile(agent.name)) {
    if (!text) return {};
    const isCurrent = isFromThisRelease(agent.name, text);
    return { hook: { ...invocationIn(text), file, isCurrent } };
  }
  try {
    const settings = parseSettings(text);
    const hook = hookIn(settings, { agent, file, ownPath });
    const plugin = findPlugin(agent, folder, settings);
    const isMentioned = plugin || /zenmux-usage.* hook/.test(text);
    const flaw = isMentioned ? flawOf(text, settings) : undefined;
    return { hook, plugin, flaw };
  } catch (error) {
    if (!(error instanceof UneditableFile)) throw error;
    return text.includes("zenmux-usage") ? { flaw: error.message } : {};
  }
}

function flawOf(text: string, settings: Settings): string | undefined {
  const isOff = settings.disableAllHooks === true ||
    Object(settings.hooksConfig).enabled === false;
  if (isOff) return "it switches all hooks off";
  // An agent keeps only one of the two, and does not say so.
  return lossOf(text, settings) === REPEATED_KEY ? REPEATED_KEY : undefined;
}

function hookIn(
  settings: Settings,
  { agent, file, ownPath }: { agent: Agent; file: string; ownPath?: string },
): FoundHook | undefined {
  const entries = findEntries(settings, ownPath);
  const stages = { ...agent.events, ...agent.formerEvents };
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
      ? timeout * timeoutUnitMs(agent)
      : usualLimitMs(agent)
  );
  const { command, args, denoFolder } = main;
  const pauseLimitMs = Math.min(...limits);
  return { command, args, denoFolder, file, isCurrent, pauseLimitMs };
}

/** The agent's own time limit for a hook. */
function usualLimitMs(agent: Agent): number {
  return agent === AGENTS.gemini ? MINUTE : 10 * MINUTE;
}

function findPlugin(
  agent: Agent,
  folder: string,
  settings: Settings,
): FoundPlugin | undefined {
  const places = agent === AGENTS.claude
    ? claudePluginFolders(folder, settings)
    : codexPluginFolders(folder);
  const [first] = places;
  if (first === undefined) return undefined;
  const name = agent === AGENTS.claude
    ? ".claude-plugin/plugin.json"
    : ".codex-plugin/hooks.json";
  const found = places.find((place) => statOf(`${place}/${name}`));
  if (!found) return { folder: first };
  const file = `${found}/${name}`;
  const hook = hookIn(parseSettings(readIfPossible(file)), { agent, file });
  return { folder: found, hook };
}

/** Claude Code loads a plugin from a local marketplace where it stands. */
function claudePluginFolders(folder: string, settings: Settings): string[] {
  if (Object(settings.enabledPlugins)[PLUGIN_ID] !== true) return [];
  const read = (name: string) =>
    parseSettings(readIfPossible(`${folder}/plugins/${name}.json`));
  const { source } = Object(
    read("known_marketplaces")["zenmux-usage"] ??
      Object(settings.extraKnownMarketplaces)["zenmux-usage"],
  );
  // Until release 0.4, the plugin was the whole repository.
  if (typeof source?.path === "string" && source.source === "directory") {
    return [source.path, `${source.path}/plugin`];
  }
  return cachedPluginFolders(folder);
}

function codexPluginFolders(folder: string): string[] {
  const section = readIfPossible(`${folder}/config.toml`).split(/^\[/m)
    .find((text) => text.startsWith(`plugins."${PLUGIN_ID}"]`));
  const isEnabled = section && !/^enabled *= *false/m.test(section);
  return isEnabled ? cachedPluginFolders(folder) : [];
}

/** The agent's copies of the plugin, the newest first. */
function cachedPluginFolders(folder: string): string[] {
  const cache = `${folder}/plugins/cache/zenmux-usage/zenmux-quota`;
  if (!statOf(cache)?.isDirectory) return [cache];
  const changedAt = (path: string) => statOf(path)?.mtime?.getTime() ?? 0;
  const copies = [...Deno.readDirSync(cache)]
    .map(({ name }) => `${cache}/${name}`)
    .sort((a, b) => changedAt(b) - changedAt(a));
  return [...copies, cache];
}

/** Whether the user has ever trusted a hook in Codex. */
export function hasTrustedHooks(folder: string): boolean {
  return /trusted_\w*hash/.test(readIfPossible(`${folder}/config.toml`));
}

/** The command that takes our plugin out of an agent. */
export function pluginRemoval({ name }: Agent): string {
  const verb = name === "claude" ? "uninstall" : "remove";
  return `${name} plugin ${verb} ${PLUGIN_ID}`;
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
