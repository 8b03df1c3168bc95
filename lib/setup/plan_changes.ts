/** Works out what `setup` will change, without writing anything. */
import { join } from "@std/path/join";
import type { LoadedAgent } from "../agents/table.ts";
import type { Env } from "../config/paths.ts";
import { jsonText } from "../plain_text.ts";
import { findHook } from "./find_hook.ts";
import { type HookCommand, hookSettings } from "./hook_settings.ts";
import {
  statusLineOf,
  withOurEntries,
  withoutOurEntries,
} from "./merge_settings.ts";
import { ownFileText, SKILL_TEXT } from "./own_files.ts";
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
export function textToAdd(
  agent: LoadedAgent,
  hook: HookCommand,
): string {
  const { format } = agent;
  return format.kind === "own_file"
    ? ownFileText(format, hook)
    : jsonText(hookSettings({ agent, format }, hook));
}

export function planSetup(
  agent: LoadedAgent,
  hook: HookCommand,
  env: Env,
): Change[] {
  const { format } = agent;
  const { hookFile } = agent.filesOf(env);
  const skill = skillChange(skillFileOf(agent, env), SKILL_TEXT);
  if (format.kind === "own_file") {
    return realChanges(replacement(hookFile, ownFileText(format, hook)), skill);
  }
  const ours = {
    ...hookSettings({ agent, format }, hook),
    ...format.hasStatusLine && { statusLine: statusLineOf(hook) },
  };
  const options = { format, ownPath: hook.command };
  const change = edit(hookFile, (old) => withOurEntries(old, ours, options));
  return realChanges(change, skill);
}

export function planRemoval(
  agent: LoadedAgent,
  { ownPath, others }: { ownPath?: string; others: LoadedAgent[] },
  env: Env,
): Change[] {
  const { format } = agent;
  const { hookFile } = agent.filesOf(env);
  const skillFile = skillFileOf(agent, env);
  const change = format.kind === "own_file"
    ? replacement(hookFile, null)
    : edit(hookFile, (old) => withoutOurEntries(old, { format, ownPath }));
  const isSkillShared = others.some((other) =>
    skillFileOf(other, env) === skillFile &&
    findHook(other, { ownPath, env }).hook
  );
  if (isSkillShared) return realChanges(change);
  return realChanges(change, skillChange(skillFile, null));
}

function skillFileOf(agent: LoadedAgent, env: Env): string {
  return join(agent.filesOf(env).skillsFolder, "zenmux-quota", "SKILL.md");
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
