/** Finds our command in a command line from an agent's settings. */
import { basename } from "../path.ts";
import { THROUGH_CMD } from "./command_line.ts";
import type { Invocation } from "./launcher.ts";

export interface FoundCommand extends Invocation {
  /** Whether another program starts it, such as `timeout` or `deno run`. */
  isWrapped: boolean;
}

interface Options {
  /** The name of one of our commands, such as `hook`. */
  word: string;
  /** The path of this program, which may be a binary with another name. */
  ownPath?: string;
}

/** The installed command, a released binary, the built file, or the package. */
const OWN_NAME =
  /^zenmux-usage(-(x86_64|aarch64)-[\w-]+|@[\w.^~-]+)?(\.(cmd|exe|js))?$/;

/** A redirection, a word of quoted and unquoted parts, or an operator. */
const TOKEN =
  /\d?>[>&]? *[^\s;|&)]*|(?:'[^']*'|"[^"]*"|[^\s'";|&()>])+|[;|&()\n]/g;
const OPERATOR = /^[;|&()\n]$/;
const QUOTED = /'((?:[^']|'')*)'|"([^"]*)"/g;

/** These do not run the words that follow them. */
const ONLY_TEXT = /^(echo$|printf$|#)/;

/** Gives `null` unless some part of the line runs our command `word`. */
export function parseCommandLine(
  line: unknown,
  options: Options,
): FoundCommand | null {
  if (typeof line !== "string") return null;
  const rest = line.startsWith(THROUGH_CMD)
    ? line.slice(THROUGH_CMD.length)
    : line;
  for (const words of simpleCommandsOf(rest)) {
    const found = findIn(words, options);
    if (found) return found;
  }
  return null;
}

/** The words of each command between the line's operators, without quotes. */
function simpleCommandsOf(line: string): string[][] {
  const commands: string[][] = [[]];
  for (const token of line.match(TOKEN) ?? []) {
    if (OPERATOR.test(token)) commands.push([]);
    else if (!/^\d?>/.test(token)) commands.at(-1)?.push(unquote(token));
  }
  return commands;
}

function findIn(words: string[], options: Options): FoundCommand | null {
  const first = words.findIndex((text) => !/^\w+=/.test(text));
  if (ONLY_TEXT.test(words[first] ?? "")) return null;
  const index = words.findIndex((text, index) =>
    words[index + 1] === options.word && isOwnCommand(text, options)
  );
  const command = words[index];
  if (command !== undefined) {
    const denoFolder = words[0]?.match(/^PATH=(.*):\$PATH$/)?.[1];
    const args = words.slice(index + 2);
    return { command, args, denoFolder, isWrapped: index > first };
  }
  // A shell gets its script as one word, as in `sh -c '…'`.
  const script = words.find((_, index) =>
    /^(-\w*c|-command|\/c)$/i.test(words[index - 1] ?? "")
  );
  const inner = parseCommandLine(script, options);
  return inner && { ...inner, isWrapped: true };
}

function isOwnCommand(path: string, { ownPath }: Options): boolean {
  // The settings may be from another system, so either slash ends a folder.
  const slashed = (text: string) => text.replaceAll("\\", "/");
  if (OWN_NAME.test(basename(slashed(path)))) return true;
  return ownPath !== undefined && slashed(path) === slashed(ownPath);
}

/** PowerShell doubles each kind of single quote inside single quotes. */
function unquote(word: string): string {
  return word.replace(
    QUOTED,
    (_, single?: string, double?: string) =>
      single?.replace(/(['\u2018-\u201b])\1/g, "$1") ?? double ?? "",
  );
}
