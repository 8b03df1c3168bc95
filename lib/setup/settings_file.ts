/** Reads an agent's file, and says what is wrong with it. */
import type { SettingsFormat } from "../agents/agent_setup.ts";
import { parseJsonc } from "../config/parse_jsonc.ts";
import { statOf } from "../config/paths.ts";
import { messageOf, systemReason } from "../errors.ts";
import { isRecord, recordOf } from "../json.ts";
import { requirePermission } from "../runtime/permissions.ts";
import { isComment, membersAt, tokensOf } from "./json_text.ts";

export type Settings = Record<string, unknown>;

/** Why a file cannot be changed. The message can follow the word "because". */
export class UneditableFile extends Error {}

const MAX_BYTES = 10_000_000;
const BYTE_ORDER_MARK = "\ufeff";

/** The exact text of a file, or `null` if there is none. */
export function readAgentFile(path: string): string | null {
  requirePermission("read", path);
  const info = statOf(path);
  if (info && !info.isFile) {
    throw new UneditableFile("it is not a regular file");
  }
  if (info && info.size > MAX_BYTES) {
    throw new UneditableFile("it is larger than 10 MB");
  }
  try {
    const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    return decoder.decode(Deno.readFileSync(path));
  } catch (error) {
    if (error instanceof TypeError) throw new UneditableFile("it is not UTF-8");
    if (!(error instanceof Deno.errors.NotFound)) {
      throw new UneditableFile(`it cannot be read: ${systemReason(error)}`);
    }
  }
  if (!isLink(path)) return null;
  throw new UneditableFile("it is a link to a file that is missing");
}

/** A file that cannot be read counts as empty. */
export function readIfPossible(path: string): string {
  try {
    return readAgentFile(path) ?? "";
  } catch (error) {
    if (error instanceof UneditableFile) return "";
    throw error;
  }
}

export function isLink(path: string): boolean {
  try {
    return Deno.lstatSync(path).isSymlink;
  } catch {
    return false;
  }
}

/** Parses settings, even if they have comments or trailing commas. */
export function parseSettings(text: string): Settings {
  let settings: unknown;
  try {
    const json = text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text;
    settings = parseJsonc(json.trimEnd() || "{}");
  } catch (error) {
    throw new UneditableFile(messageOf(error));
  }
  if (!isRecord(settings)) throw new UneditableFile("it is not a JSON object");
  return settings;
}

/** Whether `found` has just the fields of our flat object, in any order. */
export function isSame(own: object, found: unknown): boolean {
  const fields = recordOf(found);
  return Object.keys(own).length === Object.keys(fields).length &&
    Object.entries(own).every(([name, value]) => fields[name] === value);
}

/** Of two fields with the same key, an agent keeps one and says nothing. */
export function requireUniqueKeys(text: string): void {
  const keysAt = (...path: string[]) =>
    membersAt(text, path).map(({ key }) => key);
  const events = keysAt("hooks");
  const isRepeated = new Set(events).size < events.length ||
    keysAt().filter((key) => key === "hooks").length > 1;
  if (isRepeated) throw new UneditableFile("its hooks have the same key twice");
}

/** Throws unless the agent would load the hooks in these settings. */
export function requireLoadable(text: string, format: SettingsFormat): void {
  const settings = parseSettings(text);
  requireAllowedSyntax(text, format);
  requireUniqueKeys(text);
  for (const name of format.variable ? ["hooks", "env"] : ["hooks"]) {
    if (isRecord(settings[name] ?? {})) continue;
    throw new UneditableFile(`its "${name}" is not an object`);
  }
}

/** Throws unless a hook can be added for each of these events. */
export function requireLists({ hooks }: Settings, events: string[]): void {
  for (const event of events) {
    if (Array.isArray(recordOf(hooks)[event] ?? [])) continue;
    throw new UneditableFile(`its "hooks.${event}" is not a list`);
  }
}

/** No agent allows a trailing comma. */
function requireAllowedSyntax(text: string, format: SettingsFormat): void {
  function refuse(what: string, position: number): never {
    const line = text.slice(0, position).split("\n").length;
    throw new UneditableFile(
      `it has ${what} at line ${line}, which the agent does not allow`,
    );
  }
  if (text.startsWith(BYTE_ORDER_MARK) && !format.allowsByteOrderMark) {
    refuse("a byte-order mark", 0);
  }
  let comma: number | undefined;
  for (const token of tokensOf(text)) {
    if (isComment(token)) {
      if (!format.allowsComments) refuse("a comment", token.start);
      continue;
    }
    const isEnd = token.text === "}" || token.text === "]";
    if (isEnd && comma !== undefined) refuse("a trailing comma", comma);
    comma = token.text === "," ? token.start : undefined;
  }
}
