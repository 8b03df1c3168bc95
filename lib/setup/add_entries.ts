/** Adds our entries to the text of an agent's settings. */
import type { Variable } from "../agents/agent_setup.ts";
import { listOf, recordOf } from "../json.ts";
import { withValue } from "./edit_json.ts";
import { type EntryOptions, findEntries, pathOf } from "./find_entries.ts";
import type { HookSettingsFile } from "./hook_settings.ts";
import { withoutEntry } from "./remove_entries.ts";
import {
  isSame,
  parseSettings,
  requireLists,
  requireLoadable,
} from "./settings_file.ts";
import { statusLineKind } from "./status_line.ts";

/**
 * An earlier entry of ours is replaced where it stands, and a new one goes at
 * the end, so that no hook of the user's moves. An event that has an entry
 * which the user has adapted gets no other.
 */
export function withOurEntries(
  before: string,
  ours: HookSettingsFile & { statusLine?: object },
  options: EntryOptions,
): string {
  const { format, ownPath } = options;
  requireLoadable(before, format);
  const settings = parseSettings(before);
  requireLists(settings, Object.keys(ours.hooks));
  const found = findEntries(before, options);

  let text = before;
  for (const [event, [group]] of Object.entries(ours.hooks)) {
    if (found.some((entry) => entry.event === event)) continue;
    const end = listOf(recordOf(settings.hooks)[event]).length;
    text = withValue(text, ["hooks", event, end], group);
  }
  // A removal moves what follows it, so the last entry is handled first.
  const own = found.filter(({ isOwn }) => isOwn);
  for (const entry of own.toReversed()) {
    const wanted = ours.hooks[entry.event]?.[0]?.hooks[0];
    const isFirst = entry === own.find(({ event }) => event === entry.event);
    if (!wanted || !isFirst) text = withoutEntry(text, entry, { format });
    else if (!isSame(wanted, entry.fields)) {
      text = withValue(text, pathOf(entry), wanted);
    }
  }

  // `--remove` takes the variable out only together with an entry of ours.
  const hasOwnEntry = findEntries(text, options).some(({ isOwn }) => isOwn);
  if (format.variable && hasOwnEntry) {
    text = withVariable(text, format.variable, { isNew: own.length === 0 });
  }
  const isFree = ["none", "own"].includes(statusLineKind(settings, ownPath));
  const { statusLine } = ours;
  if (!statusLine || !isFree || isSame(statusLine, settings.statusLine)) {
    return text;
  }
  return withValue(text, ["statusLine"], statusLine);
}

function withVariable(
  text: string,
  { name, value, keepName }: Variable,
  { isNew }: { isNew: boolean },
): string {
  const env = recordOf(parseSettings(text).env);
  if (!(name in env)) return withValue(text, ["env", name], value);
  const isUsersOwn = isNew && env[name] === value;
  return isUsersOwn ? withValue(text, ["env", keepName], "1") : text;
}
