/** Writes our command for an agent's shell. */
import type { SettingsFormat } from "../agents/agent_setup.ts";
import { UsageError } from "../errors.ts";
import { powerShellString, shellWord } from "../plain_text.ts";
import type { Invocation } from "./launcher.ts";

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
  powershell: (word) => PLAIN_WORD.test(word) ? word : powerShellString(word),
  cmd(word) {
    if (!/"|%.*%/.test(word)) return PLAIN_WORD.test(word) ? word : `"${word}"`;
    throw new UsageError(
      `cmd.exe cannot pass on the quote or the % signs in ${word}`,
      "Choose a name or a path without them",
    );
  },
};

/** The values of a flag among the arguments, in either of its two forms. */
export function flagValues(args: string[], name: string): string[] {
  return args.flatMap((arg, index) => {
    if (arg.startsWith(`--${name}=`)) return arg.slice(name.length + 3);
    return arg === `--${name}` ? args[index + 1] ?? [] : [];
  });
}

/** No release writes a key, so a command that has one is the user's. */
export function hasKeyFlag({ args }: Invocation): boolean {
  return flagValues(args, "api-key").length > 0;
}
