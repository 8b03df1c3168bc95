/** Reads an agent's file, and writes JSON back in the style that it had. */
import {
  MalformedJson,
  parseJsonWithComments,
} from "../config/json_with_comments.ts";
import { statOf } from "../config/paths.ts";
import { systemReason } from "../errors.ts";
import { isRecord } from "../json.ts";
import { requirePermission } from "../runtime/permissions.ts";

export type Settings = Record<string, unknown>;

/** Why a file cannot be changed without losing something of it. */
export class UneditableFile extends Error {}

export const REPEATED_KEY = "it has the same key twice";

const TOKEN = /"(?:[^"\\]|\\.)*"|[^\s"{}[\],:]+|\S/g;

/** The exact text of a file, or `null` if there is none. */
export function readAgentFile(path: string): string | null {
  requirePermission("read", path);
  if (statOf(path)?.isFile === false) {
    throw new UneditableFile("it is not a regular file");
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
  try {
    Deno.lstatSync(path);
  } catch {
    return null;
  }
  throw new UneditableFile("it is a link to a file that is missing");
}

/** Parses settings, allowing comments as Gemini CLI does. */
export function parseSettings(text: string | null): Settings {
  let settings: unknown;
  try {
    settings = parseJsonWithComments(withoutMark(text).trimEnd() || "{}");
  } catch (error) {
    const where = error instanceof MalformedJson && error.line
      ? ` at line ${error.line}`
      : "";
    throw new UneditableFile(`it has a syntax error${where}`);
  }
  if (!isRecord(settings)) throw new UneditableFile("it is not a JSON object");
  return settings;
}

/** Says what writing these settings back would lose, if anything. */
export function lossOf(text: string | null, settings: Settings): string | null {
  const source = withoutMark(text);
  if (source.trim() === "") return null;
  try {
    JSON.parse(source);
  } catch {
    return "it has comments or trailing commas";
  }
  const before = tokensOf(source);
  const after = tokensOf(JSON.stringify(settings));
  if (before.length !== after.length) return REPEATED_KEY;
  const isKept = before.every((token, index) => token === after[index]);
  return isKept ? null : "a number or the order of its keys would change";
}

/** Each token in its usual spelling. A long number may have been rounded. */
function tokensOf(json: string): string[] {
  return (json.match(TOKEN) ?? []).map((token) =>
    /^("|-?\d.{0,14}$)/.test(token) ? JSON.stringify(JSON.parse(token)) : token
  );
}

function withoutMark(text: string | null): string {
  return text?.replace(/^\ufeff/, "") ?? "";
}

/** The settings with the indent, line ends and byte-order mark of `before`. */
export function formatSettings(
  settings: Settings,
  before: string | null,
): string {
  const source = before?.trim() ? before : "\n";
  const indent = source.match(/^([ \t]+)"/m)?.[1] ?? "  ";
  const mark = source.startsWith("\ufeff") ? "\ufeff" : "";
  const end = source.endsWith("\n") ? "\n" : "";
  const text = mark + JSON.stringify(settings, null, indent) + end;
  return source.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text;
}
