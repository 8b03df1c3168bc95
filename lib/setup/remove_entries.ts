/** Takes our entries out of the text of an agent's settings. */
import type { SettingsFormat } from "../agents/agent_setup.ts";
import { recordOf } from "../json.ts";
import { isVacant, spliced, withoutMember, withValue } from "./edit_json.ts";
import {
  type EntryOptions,
  findEntries,
  type FoundEntry,
  pathOf,
} from "./find_entries.ts";
import { hasComment, type JsonPath, membersAt, valueAt } from "./json_text.ts";
import { parseSettings, requireUniqueKeys } from "./settings_file.ts";
import { statusLineKind } from "./status_line.ts";

/** An entry that does nothing, in every shell. */
const PLACEHOLDER = { type: "command", command: "exit 0" };

interface Options {
  format: SettingsFormat;
  /**
   * The file's text before `setup`, if that is known. Only it shows whether an
   * empty `"hooks": {}` was the user's, or is left over from our entries.
   */
  original?: string;
}

export function withoutOurEntries(
  before: string,
  options: EntryOptions & Options,
): string {
  const { format: { variable }, ownPath, original } = options;
  const settings = parseSettings(before);
  requireUniqueKeys(before);
  const own = findEntries(before, options).filter(({ isOwn }) => isOwn);

  let text = before;
  if (statusLineKind(settings, ownPath) === "own") {
    text = restored(text, ["statusLine"], original);
  }
  const env = recordOf(settings.env);
  if (variable && own.length > 0 && env[variable.name] === variable.value) {
    const name = variable.keepName in env ? variable.keepName : variable.name;
    text = tidied(withoutMember(text, ["env", name]), ["env"], original);
  }
  // A removal moves what follows it, so the last entry goes first.
  for (const entry of own.reverse()) text = withoutEntry(text, entry, options);
  if (text === before) return text;

  const root = valueAt(text, []);
  if (!root || !isVacant(text, root)) return text;
  if (original?.trim() === "") return original;
  return spliced(text, root, vacantText(original, []) ?? "{}");
}

/**
 * Takes out one entry, and the containers that it leaves empty. Where no hook
 * may move, something harmless stays in its place if other hooks follow.
 */
export function withoutEntry(
  before: string,
  entry: FoundEntry,
  { format, original }: Options,
): string {
  const eventPath = ["hooks", entry.event];
  const groupPath = [...eventPath, entry.group];
  const listPath = [...groupPath, "hooks"];
  const isLastEntry = entry.position === membersAt(before, listPath).length - 1;
  if (format.needsFixedPositions && !isLastEntry) {
    return withValue(before, pathOf(entry), PLACEHOLDER);
  }

  const text = withoutMember(before, pathOf(entry));
  const group = valueAt(text, groupPath);
  const isInUse = membersAt(text, listPath).length > 0;
  if (!group || isInUse || hasComment(text, group)) return text;
  const isLastGroup = entry.group === membersAt(text, eventPath).length - 1;
  if (format.needsFixedPositions && !isLastGroup) {
    return withValue(text, listPath, []);
  }
  const withoutGroup = withoutMember(text, groupPath);
  return tidied(tidied(withoutGroup, eventPath, original), ["hooks"], original);
}

/** Restores the container at `path` if nothing is left in it. */
function tidied(text: string, path: JsonPath, original?: string): string {
  const value = valueAt(text, path);
  const isEmpty = value !== undefined && isVacant(text, value);
  return isEmpty ? restored(text, path, original) : text;
}

/** Takes out a field, unless the original had it with a vacant value. */
function restored(text: string, path: JsonPath, original?: string): string {
  const value = valueAt(text, path);
  const vacant = vacantText(original, path);
  if (!value || vacant === undefined) return withoutMember(text, path);
  return spliced(text, value, vacant);
}

function vacantText(
  text: string | undefined,
  path: JsonPath,
): string | undefined {
  if (text === undefined) return undefined;
  const value = valueAt(text, path);
  if (!value || !isVacant(text, value)) return undefined;
  return text.slice(value.start, value.end);
}
