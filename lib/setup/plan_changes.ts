/** Works out what `setup` will change, without writing anything. */
import { type Agent, AGENT_NAMES, AGENTS } from "../agents/table.ts";
import type { Env } from "../config/paths.ts";
import { jsonText } from "../plain_text.ts";
import { agentFiles } from "./agent_files.ts";
import { findHook } from "./find_hook.ts";
import { type HookCommand, hookSettings } from "./hook_settings.ts";
import {
  statusLineOf,
  withOurEntries,
  withoutOurEntries,
} from "./merge_settings.ts";
import { hasOwnFile, ownFileText, SKILL_TEXT } from "./own_files.ts";
import {
  formatSettings,
  lossOf,
  parseSettings,
  readAgentFile,
  type Settings,
  UneditableFile,
} from "./settings_file.ts";

/** A text of `null` means that there is no such file. */
export interface Change {
  path: string;
  /** What of ours it holds. */
  subject: string;
  isSkill?: boolean;
  before: string | null;
  after: string | null;
}

/** What the hook's file gets, for a user who has to add it by hand. */
export function textToAdd(agent: Agent, hook: HookCommand): string {
  return hasOwnFile(agent.name)
    ? ownFileText(agent.name, hook)
    : jsonText(hookSettings(agent, hook));
}

export function planSetup(agent: Agent, hook: HookCommand, env: Env): Change[] {
  const { hookFile, skillFile } = agentFiles(agent.name, env);
  const ours = {
    ...hookSettings(agent, hook),
    ...agent === AGENTS.claude && { statusLine: statusLineOf(hook) },
  };
  const change = hasOwnFile(agent.name)
    ? replacement(hookFile, ownFileText(agent.name, hook))
    : edit(hookFile, (old) => withOurEntries(old, ours, hook.command));
  return realChanges(change, skillChange(skillFile, SKILL_TEXT));
}

export function planRemoval(
  agent: Agent,
  ownPath: string | undefined,
  env: Env,
): Change[] {
  const { hookFile, skillFile } = agentFiles(agent.name, env);
  const change = hasOwnFile(agent.name)
    ? replacement(hookFile, null)
    : edit(hookFile, (old) => withoutOurEntries(old, ownPath));
  const isSkillShared = AGENT_NAMES.some((name) =>
    name !== agent.name && agentFiles(name, env).skillFile === skillFile &&
    findHook(AGENTS[name], { ownPath, env }).hook
  );
  if (isSkillShared) return realChanges(change);
  return realChanges(change, skillChange(skillFile, null));
}

function realChanges(...changes: Change[]): Change[] {
  return changes.filter(({ before, after }) => before !== after);
}

function replacement(path: string, after: string | null): Change {
  const before = naming(path, () => readAgentFile(path));
  return { path, subject: "the hook", before, after };
}

function skillChange(path: string, after: string | null): Change {
  return { ...replacement(path, after), subject: "the skill", isSkill: true };
}

function edit(path: string, change: (old: Settings) => Settings): Change {
  return naming(path, () => {
    const before = readAgentFile(path);
    const old = parseSettings(before);
    const changed = change(old);
    const differs = (a: unknown, b: unknown) =>
      JSON.stringify(a) !== JSON.stringify(b);
    const subject = differs(old.statusLine, changed.statusLine)
      ? "the hook and the status line"
      : "the hook";
    if (!differs(old, changed)) return { path, subject, before, after: before };
    const loss = lossOf(before, old);
    if (loss) throw new UneditableFile(loss);
    return { path, subject, before, after: formatSettings(changed, before) };
  });
}

/** Adds the file's path to the reason why it cannot be changed. */
function naming<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof UneditableFile)) throw error;
    throw new UneditableFile(`Cannot edit ${path}, because ${error.message}`);
  }
}
