/** Works out what `setup` will change, without writing anything. */
import type { LoadedAgent } from "../agents/table.ts";
import { type Env, realPath } from "../config/paths.ts";
import { jsonText, quotedPath } from "../plain_text.ts";
import { withOurEntries } from "./add_entries.ts";
import { backupsOf } from "./backups.ts";
import { type EntryOptions, findEntries } from "./find_entries.ts";
import { type HookCommand, hookSettings } from "./hook_settings.ts";
import { ownershipOf, ownFileText, SKILL_TEXT } from "./own_files.ts";
import { withoutOurEntries } from "./remove_entries.ts";
import {
  parseSettings,
  readAgentFile,
  UneditableFile,
} from "./settings_file.ts";
import { isSkillShared, skillFileOf } from "./skill.ts";
import { statusLineOf } from "./status_line.ts";

/** A text of `null` means that there is no such file. */
export interface Change {
  path: string;
  /** What of ours it holds. */
  subject: string;
  /** Whether the old text is saved, if there is one. */
  keepsBackup: boolean;
  before: string | null;
  after: string | null;
}

interface Options {
  /** Whether a file of ours that has no checksum is changed too. */
  force: boolean;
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
  { force, ...hook }: HookCommand & Options,
  env: Env,
): Change[] {
  const { format } = agent;
  const { hookFile } = agent.filesOf(env);
  const skill = skillChange(skillFileOf(agent, env), SKILL_TEXT, { force });
  if (format.kind === "own_file") {
    const text = ownFileText(format, hook);
    const change = replacement(hookFile, text, { force });
    return realChanges(change, skill);
  }
  const ours = {
    ...hookSettings({ agent, format }, hook),
    ...format.hasStatusLine && { statusLine: statusLineOf(hook) },
  };
  const options = { agent, format, ownPath: hook.command };
  const change = edit(hookFile, (old) => withOurEntries(old, ours, options));
  return realChanges(change, skill);
}

export function planRemoval(
  agent: LoadedAgent,
  { ownPath, agents, force }: Options & {
    ownPath?: string;
    agents: LoadedAgent[];
  },
  env: Env,
): Change[] {
  const { format } = agent;
  const { hookFile } = agent.filesOf(env);
  const change = format.kind === "own_file"
    ? replacement(hookFile, null, { force })
    : edit(hookFile, (old) => {
      const options = { agent, format, ownPath };
      const original = textBeforeSetup(hookFile, options);
      return withoutOurEntries(old, { ...options, original });
    });
  if (isSkillShared(agent, { agents, ownPath, env })) {
    return realChanges(change);
  }
  const skill = skillChange(skillFileOf(agent, env), null, { force });
  return realChanges(change, skill);
}

/** The text of the newest backup that has no entry of ours. */
function textBeforeSetup(
  path: string,
  options: EntryOptions,
): string | undefined {
  for (const backup of backupsOf(realPath(path) ?? path)) {
    try {
      const text = readAgentFile(backup) ?? "";
      if (!findEntries(text, options).some(({ isOwn }) => isOwn)) return text;
    } catch (error) {
      if (!(error instanceof UneditableFile)) throw error;
    }
  }
}

function realChanges(...changes: Change[]): Change[] {
  return changes.filter(({ before, after }) => before !== after);
}

/** A file that the user may have edited stays as it is. */
function replacement(
  path: string,
  wanted: string | null,
  { force }: Options,
): Change {
  const before = naming(path, () => readAgentFile(path));
  const ownership = before ? ownershipOf(before) : "own";
  const mayChange = ownership === "own" || (ownership === "unknown" && force);
  const after = mayChange ? wanted : before;
  return { path, subject: "the hook", keepsBackup: true, before, after };
}

/** Our own skill needs no backup, because it holds nothing of the user's. */
function skillChange(
  path: string,
  wanted: string | null,
  options: Options,
): Change {
  const change = replacement(path, wanted, options);
  const keepsBackup = change.before !== null &&
    ownershipOf(change.before) !== "own";
  return { ...change, subject: "the skill", keepsBackup };
}

function edit(path: string, change: (old: string) => string): Change {
  return naming(path, () => {
    const before = readAgentFile(path);
    const old = before ?? "";
    const changed = change(old);
    const statusLineIn = (text: string) =>
      JSON.stringify(parseSettings(text).statusLine);
    const subject = statusLineIn(old) === statusLineIn(changed)
      ? "the hook"
      : "the hook and the status line";
    const after = changed === old ? before : changed;
    return { path, subject, keepsBackup: true, before, after };
  });
}

/** Adds the file's path to the reason why it cannot be changed. */
function naming<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof UneditableFile)) throw error;
    throw new UneditableFile(
      `Cannot edit ${quotedPath(path)}, because ${error.message}`,
    );
  }
}
