/** Our files for the agents, and the skill, as this release has them. */
import type { OwnFile } from "../agents/agent_setup.ts";
import { recordOf } from "../json.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";
import shipped from "./shipped_files.json" with { type: "json" };

const SETUP_LINE = /^(const SETUP\b[^=]*= )(.*);$/m;

export const SKILL_TEXT: string = shipped.skill;

function shippedText({ source }: OwnFile): string {
  const text = recordOf(shipped.integrations)[source];
  if (typeof text === "string") return text;
  throw new Error(`${source} is not built in. Run ./dev generate`);
}

export function ownFileText(
  file: OwnFile,
  { command, args, denoFolder }: Invocation,
): string {
  const setup = JSON.stringify({ command, args, denoFolder });
  return shippedText(file).replace(
    SETUP_LINE,
    (_, start) => `${start}${setup};`,
  );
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
  file: OwnFile,
  text: string,
): boolean {
  const code = (text: string) =>
    text.replaceAll("\r\n", "\n").replace(SETUP_LINE, "");
  return code(text) === code(shippedText(file));
}
