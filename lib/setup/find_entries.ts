/** Finds the entries that run the hook, and tells ours from the user's. */
import type { Agent } from "../agents/agent.ts";
import type { PlacedEntry, SettingsFormat } from "../agents/agent_setup.ts";
import { UsageError } from "../errors.ts";
import { listOf, recordOf } from "../json.ts";
import { commandLine, flagsIn, SHELLS } from "./command_line.ts";
import { exitCodeFilter, STATUS_MESSAGE } from "./hook_settings.ts";
import { hasComment, type JsonPath, valueAt } from "./json_text.ts";
import { type FoundCommand, parseCommandLine } from "./parse_command_line.ts";
import { parseSettings, type Settings } from "./settings_file.ts";

/** An entry of an agent's settings that runs the hook. */
export interface FoundEntry extends FoundCommand, Omit<PlacedEntry, "file"> {
  /**
   * Whether all of it is as `setup` writes it. If not, the user has adapted it,
   * and it is not ours to change.
   */
  isOwn: boolean;
}

export interface EntryOptions {
  agent: Agent;
  format: SettingsFormat;
  ownPath?: string;
}

/** The entries, in the order in which they stand in the text. */
export function findEntries(
  text: string,
  { agent, format, ownPath }: EntryOptions,
): FoundEntry[] {
  const found: FoundEntry[] = [];
  const events = recordOf(parseSettings(text).hooks);
  // The rest of the file may be large, so it is passed over only once.
  const hooksSpan = valueAt(text, ["hooks"]);
  const hooksText = text.slice(hooksSpan?.start, hooksSpan?.end);
  for (const [event, groups] of Object.entries(events)) {
    for (const [group, value] of listOf(groups).entries()) {
      const { hooks, ...groupFields } = recordOf(value);
      for (const [position, entry] of listOf(hooks).entries()) {
        const fields = recordOf(entry);
        const options = { word: "hook", ownPath };
        const command = parseCommandLine(fields.command, options);
        if (!command) continue;
        const place = { event, group, position };
        const span = valueAt(hooksText, pathOf(place).slice(1));
        const isOwn = Object.hasOwn(agent.events, event) &&
          Object.keys(groupFields).length === 0 &&
          hasOwnFields(fields, format) &&
          isOwnLine(String(fields.command), command) &&
          span !== undefined && !hasComment(hooksText, span);
        found.push({ ...command, ...place, fields, isOwn });
      }
    }
  }
  return found;
}

export function pathOf(
  entry: Pick<FoundEntry, "event" | "group" | "position">,
): JsonPath {
  return ["hooks", entry.event, entry.group, "hooks", entry.position];
}

/** The flags decide the time limit, so any number may be ours. */
function hasOwnFields(
  { type, command: _, timeout, ...rest }: Settings,
  format: SettingsFormat,
): boolean {
  const known: Settings = {
    statusMessage: STATUS_MESSAGE,
    ...format.windowsFields,
    ...format.wakeFields,
  };
  return type === "command" && typeof timeout === "number" &&
    Object.entries(rest).every(([name, value]) => known[name] === value);
}

/**
 * Writes the command again for each shell, and compares. So whatever the parser
 * has passed over, such as a variable in front or a second command, makes the
 * line the user's.
 */
function isOwnLine(line: string, found: FoundCommand): boolean {
  // `setup` never writes a key.
  if (flagsIn(found.args).some(({ name }) => name === "--api-key")) {
    return false;
  }
  return SHELLS.some((shell) => {
    const endings = [
      exitCodeFilter(shell, "prompt"),
      exitCodeFilter(shell, "refusal"),
    ];
    try {
      const start = commandLine(found, { word: "hook", shell });
      return endings.some((ending) => line === start + ending);
    } catch (error) {
      if (error instanceof UsageError) return false;
      throw error;
    }
  });
}
