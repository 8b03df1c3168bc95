/** The status line that `setup` adds, and whose status line an agent has. */
import { recordOf } from "../json.ts";
import { commandLine, flagsIn } from "./command_line.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";
import { parseCommandLine } from "./parse_command_line.ts";
import { isSame, type Settings } from "./settings_file.ts";

/** `adapted` runs our `line` too, but not as `setup` wrote it. */
export type StatusLineKind = "none" | "own" | "adapted" | "other";

interface StatusLine {
  type: "command";
  command: string;
  refreshInterval: number;
}

/** The flags that choose an account. `line` gets no other flag of the hook. */
const SHARED_FLAGS = ["--account", "--config", "--base-url"];

/** A status line that shows the account that the hook was given. */
export function statusLineOf(hook: Invocation): StatusLine {
  const flags = flagsIn(hook.args);
  const shared = SHARED_FLAGS
    .flatMap((wanted) => flags.filter(({ name }) => name === wanted))
    .flatMap(({ words }) => words);
  // A path with forward slashes works in Git Bash and in PowerShell.
  const path = Deno.build.os === "windows"
    ? hook.command.replaceAll("\\", "/")
    : hook.command;
  const line = {
    ...hook,
    command: path,
    args: ["--format", "ansi", ...shared],
  };
  const command = commandLine(line, { word: "line", shell: "sh" });
  return { type: "command", command, refreshInterval: 30 };
}

export function statusLineKind(
  { statusLine }: Settings,
  ownPath?: string,
): StatusLineKind {
  if (statusLine === undefined || statusLine === null) return "none";
  const { command } = recordOf(statusLine);
  const line = parseCommandLine(command, { word: "line", ownPath });
  if (!line) return "other";
  // `setup` writes a full path, so a line with the plain name is the user's.
  const isOwn = line.command !== COMMAND_NAME &&
    isSame(statusLineOf(line), statusLine);
  return isOwn ? "own" : "adapted";
}
