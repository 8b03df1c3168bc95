/** Writes our command for an agent's shell, and reads it back. */
import { basename } from "@std/path/basename";
import type { SettingsFormat } from "../agents/agent_setup.ts";
import { UsageError } from "../errors.ts";
import { shellWord } from "../plain_text.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";

export type Shell = "sh" | "powershell" | "cmd";

/** The shell in which an agent runs our hook on this system. */
export function shellOf(
  format: SettingsFormat,
  os: string = Deno.build.os,
): Shell {
  return os === "windows" ? format.windowsShell : "sh";
}

/** `word` is the name of one of our commands, such as `hook`. */
export function commandLine(
  { command, args, denoFolder }: Invocation,
  { word, shell }: { word: string; shell: Shell },
): string {
  const line = [command, word, ...args].map(QUOTERS[shell]).join(" ");
  if (shell === "powershell" && line.startsWith("'")) return `& ${line}`;
  return denoFolder ? `PATH=${shellWord(denoFolder)}:"$PATH" ${line}` : line;
}

const PLAIN_WORD = /^[\w-]+$/;

const QUOTERS: Record<Shell, (word: string) => string> = {
  sh: shellWord,
  powershell: (word) =>
    PLAIN_WORD.test(word)
      ? word
      : `'${word.replace(/['\u2018-\u201b]/g, "$&$&")}'`,
  cmd(word) {
    if (!/"|%.*%/.test(word)) return PLAIN_WORD.test(word) ? word : `"${word}"`;
    throw new UsageError(
      `cmd.exe cannot pass on the quote or the % signs in ${word}`,
      "Choose a name or a path without them",
    );
  },
};

/**
 * A word may be made of quoted and unquoted parts. `;` and `|` end the line.
 */
const WORD = /\s*((?:'[^']*'|"[^"]*"|[^\s'";|&])+)/gy;
const QUOTED = /'((?:[^']|'')*)'|"([^"]*)"/g;

/**
 * Reads a command line from an agent's settings. Gives `null` unless it starts
 * our command `word`. `ownPath` is for a binary that was given another name.
 */
export function parseCommandLine(
  line: unknown,
  { word, ownPath }: { word: string; ownPath?: string },
): Invocation | null {
  if (typeof line !== "string") return null;
  const words = [...line.replace(/^& /, "").matchAll(WORD)]
    .map(([, text = ""]) => text)
    .filter((text) => !/^\d?>/.test(text))
    .map(unquote);
  const assigned = words.findIndex((text) => !/^\w+=/.test(text));
  const [command = "", second, ...args] = words.slice(assigned);
  // The settings may be from another system, so either slash ends a folder.
  const name = basename(command.replaceAll("\\", "/"));
  const isOurs = name.startsWith(COMMAND_NAME) || command === ownPath;
  if (!isOurs || second !== word) return null;
  const denoFolder = words[0]?.match(/^PATH=(.*):\$PATH$/)?.[1];
  return { command, args, denoFolder };
}

function unquote(word: string): string {
  return word.replace(
    QUOTED,
    (_, single?: string, double?: string) =>
      single?.replaceAll("''", "'") ?? double ?? "",
  );
}

/** The values of a flag among the arguments, in either of its two forms. */
export function flagValues(args: string[], name: string): string[] {
  return args.flatMap((arg, index) => {
    if (arg.startsWith(`--${name}=`)) return arg.slice(name.length + 3);
    return arg === `--${name}` ? args[index + 1] ?? [] : [];
  });
}
