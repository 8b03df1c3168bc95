/** Our files for pi and opencode, and the skill, as this release has them. */
import type { AgentName } from "../agents/table.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";
import shipped from "./shipped_files.json" with { type: "json" };

const SETUP_LINE = /^(const SETUP\b[^=]*= )(.*);$/m;

export const SKILL_TEXT: string = shipped.skill;

export function hasOwnFile(agent: AgentName): agent is "pi" | "opencode" {
  return agent === "pi" || agent === "opencode";
}

export function ownFileText(
  agent: "pi" | "opencode",
  { command, args, denoFolder }: Invocation,
): string {
  const setup = JSON.stringify({ command, args, denoFolder });
  return shipped[agent].replace(SETUP_LINE, (_, start) => `${start}${setup};`);
}

/** What a file starts. One that was copied by hand uses the command's name. */
export function invocationIn(text: string): Invocation {
  try {
    const { command, args, denoFolder } = JSON.parse(
      text.match(SETUP_LINE)?.[2] ?? "",
    );
    return { command: String(command), args: args.map(String), denoFolder };
  } catch {
    return { command: COMMAND_NAME, args: [] };
  }
}

export function isFromThisRelease(
  agent: "pi" | "opencode",
  text: string,
): boolean {
  const code = (text: string) =>
    text.replaceAll("\r\n", "\n").replace(SETUP_LINE, "");
  return code(text) === code(shipped[agent]);
}
