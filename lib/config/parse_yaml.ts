import { parse } from "@std/yaml/parse";
import { type ConfigError, invalidConfig } from "../errors.ts";

const MAX_DEPTH = 64;

/**
 * Parses YAML into mappings, lists and strings: `007` stays as it was typed.
 * An error gives the position alone, because the parser's own message quotes
 * the line, and the line may hold a key.
 */
export function parseYaml(text: string, path: string): unknown {
  if (isTooDeep(text)) {
    throw invalidConfig(
      `${path} is nested too deeply. Check that it is the right file`,
    );
  }
  // YAML forbids this, but std lets it pass and moves the field elsewhere.
  const tab = text.search(/^ *\t[ \t]*[^\s#]/m);
  if (tab !== -1 && !text.trimStart().startsWith("{")) {
    const line = text.slice(0, tab).split("\n").length;
    throw malformed(path, line, "Indent with spaces, not tabs");
  }
  // Text copied from a web page is often indented with no-break spaces.
  const spaced = text.replace(/[\u00a0\u202f]/g, " ");
  try {
    return parse(spaced, { schema: "failsafe" });
  } catch (error) {
    const { line, message } = error as Error & { line?: number };
    throw malformed(path, line, adviceFor(message.split("\n")[0]!, text));
  }
}

function malformed(
  path: string,
  line: number | undefined,
  advice: string,
): ConfigError {
  const where = line ? `${path}, line ${line}` : path;
  return invalidConfig(`${where}: Malformed YAML. ${advice}`);
}

function adviceFor(reason: string, text: string): string {
  if (/duplicated/.test(reason)) return "Remove the field that is given twice";
  if (/document/.test(reason) && /\n---/.test(text)) {
    return "Keep to one document, without a second ---";
  }
  if (/(^|\n)[^[{\n]*[[{][^\n]*[^"']\$\{/.test(text)) {
    return 'Inside [ ] or { }, put "${VAR}" in quotes';
  }
  if (/: +![^!]/.test(text)) {
    return "A ! starts a YAML tag, and no command is ever run. Use ${VAR}";
  }
  return "Check the indentation, colons and quotes";
}

/** Parsers recurse, so the depth is checked before parsing. */
function isTooDeep(text: string): boolean {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[[\]{}]/g)) {
    depth = "[{".includes(bracket) ? depth + 1 : Math.max(0, depth - 1);
    if (depth > MAX_DEPTH) return true;
  }
  const indented = `^ {${MAX_DEPTH * 2},}[^\\s#]`;
  const inline = `^ *([-?:] +){${MAX_DEPTH}}`;
  return new RegExp(`${indented}|${inline}`, "m").test(text);
}

/**
 * The names of the top-level fields that hold an anchor to which an alias
 * refers. The parsed document no longer shows that.
 */
export function sharedFields(text: string): Set<string> {
  const code = text.replace(/(^|\s)#.*/g, "$1");
  const aliases = new Set(code.match(/(?<=\*)[^\s,[\]{}]+/g));
  const indent = code.match(/^ *(?=[^\s-])/m)?.[0] ?? "";
  const shared = code.split(new RegExp(`^${indent}(?=[^\\s-])`, "m"))
    .filter((field) =>
      field.match(/(?<=\s&)[^\s,[\]{}]+/g)?.some((name) => aliases.has(name))
    );
  return new Set(shared.map((field) => field.split(":")[0]!.trim()));
}
