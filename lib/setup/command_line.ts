/** Writes our command for an agent's shell. */
import type { SettingsFormat } from "../agents/agent_setup.ts";
import { UsageError } from "../errors.ts";
import { powerShellString, shellWord } from "../plain_text.ts";
import type { Invocation } from "./launcher.ts";

/** A line for `any_windows` suits both PowerShell and `cmd`. */
export const SHELLS = ["sh", "powershell", "any_windows"] as const;
export type Shell = typeof SHELLS[number];

/**
 * PowerShell takes a quoted first word as a string, and `cmd` refuses the `&`
 * that would run it. Both can start another `cmd`, though.
 */
export const THROUGH_CMD = "cmd /d /c call ";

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
  if (shell === "any_windows") return THROUGH_CMD + line;
  if (shell === "powershell" && line.startsWith("'")) return `& ${line}`;
  return denoFolder ? `PATH=${shellWord(denoFolder)}:"$PATH" ${line}` : line;
}

const PLAIN_WORD = /^[\w-]+$/;

const QUOTERS: Record<Shell, (word: string) => string> = {
  sh: shellWord,
  powershell: (word) => PLAIN_WORD.test(word) ? word : powerShellString(word),
  any_windows: anyWindowsWord,
};

function anyWindowsWord(word: string): string {
  const unsafeInQuotes = word.match(/["$`^\u201c-\u201e]|%(?=.*%)/);
  // PowerShell passes a word on in quotes only if it has a space.
  const operator = word.includes(" ") ? null : word.match(/[&|<>]/);
  const unsafe = unsafeInQuotes ?? operator;
  if (unsafe) {
    throw new UsageError(
      `The agent's shell cannot pass on the ${unsafe[0]} in ${word}`,
      "Choose a name or a path without it",
    );
  }
  return PLAIN_WORD.test(word) ? word : `"${word}"`;
}

/** Each flag among the arguments, with its value if it has one. */
export function flagsIn(args: string[]): { name: string; words: string[] }[] {
  return args.flatMap((arg, index) => {
    if (!arg.startsWith("--")) return [];
    const next = args[index + 1];
    const hasValue = next !== undefined && !next.startsWith("--");
    return {
      name: arg.replace(/=.*/s, ""),
      words: hasValue ? [arg, next] : [arg],
    };
  });
}

/** The arguments without these flags, each of which has a value after it. */
export function withoutFlags(args: string[], flags: string[]): string[] {
  return args.filter((arg, index) =>
    !flags.includes(arg) && !flags.includes(args[index - 1] ?? "")
  );
}
