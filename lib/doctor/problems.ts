/** The problems that `doctor` reports, each with its fix. */
import { adviceToRun } from "../advice.ts";
import { safeMessage } from "../keys/redact.ts";
import { plainText, wordToPaste } from "../plain_text.ts";
import type { Problem } from "../render/doctor_report.ts";
import { envIfAllowed } from "../runtime/installation.ts";

export function problemFixedBy(
  cause: string,
  { lead = "To fix it", command }: { lead?: string; command: string },
): Problem {
  const { message } = adviceToRun(lead, command);
  return {
    cause: safeMessage(cause),
    fix: safeMessage(message),
    command: safeMessage(command),
  };
}

/**
 * A problem that the user corrects in an editor. The command holds the value of
 * `EDITOR`, because zsh would take `code -w` in a variable as one word.
 */
export function problemInFile(cause: string, path: string): Problem {
  const editor = Deno.build.os === "windows"
    ? "notepad"
    : plainText(envIfAllowed("EDITOR") ?? "vi");
  const command = `${editor} ${wordToPaste(path)}`;
  return problemFixedBy(cause, { lead: "To edit the file", command });
}
