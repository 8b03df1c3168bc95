/** Our files for the agents and the skill, and how to recognise them. */
import type { OwnFile } from "../agents/agent_setup.ts";
import { recordOf } from "../json.ts";
import { COMMAND_NAME, type Invocation } from "./launcher.ts";
import shipped from "./shipped_files.json" with { type: "json" };

const SETUP_LINE = /^(const SETUP\b[^=]*= )(.*);$/m;
/** A comment in JavaScript or in Markdown. */
const CHECKSUM_LINE = /^(?:\/\/|<!--) zenmux-usage checksum: (\w+)(?: -->)?$/m;

export const SKILL_TEXT: string =
  `${shipped.skill}\n<!-- zenmux-usage checksum: ${
    checksumOf(shipped.skill)
  } -->\n`;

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
  const code = shippedText(file)
    .replace(SETUP_LINE, (_, start) => `${start}${setup};`);
  return `${code}\n// zenmux-usage checksum: ${checksumOf(code)}\n`;
}

/** What a file starts. One that was copied by hand uses the command's name. */
export function invocationIn(text: string): Invocation {
  const value = text.match(SETUP_LINE)?.[2] ?? "";
  // A person who edits the line writes its keys without quotes.
  const json = value.startsWith('{"')
    ? value
    : value.replace(/\b(command|args|denoFolder):/g, '"$1":');
  try {
    const { command, args, denoFolder } = recordOf(JSON.parse(json));
    if (typeof command === "string" && Array.isArray(args)) {
      return {
        command,
        args: args.map(String),
        denoFolder: typeof denoFolder === "string" ? denoFolder : undefined,
      };
    }
  } catch { /* It is code that only the agent can read. */ }
  return { command: COMMAND_NAME, args: [] };
}

/** Whether `setup` would write the same file for the same command. */
export function isCurrentFile(file: OwnFile, text: string): boolean {
  return checksumOf(text) === checksumOf(ownFileText(file, invocationIn(text)));
}

/**
 * A file is our `own` if it matches the checksum in it, whichever release wrote
 * it. Without a checksum, it is `unknown` whether the user has edited it.
 */
export type Ownership = "own" | "edited" | "unknown";

export function ownershipOf(text: string): Ownership {
  const written = text.match(CHECKSUM_LINE)?.[1];
  if (written === undefined) return "unknown";
  return written === checksumOf(text) ? "own" : "edited";
}

/**
 * FNV-1a of the text without its checksum line. It ignores the line ends and
 * the white space at the end, because git and editors change those.
 */
function checksumOf(text: string): string {
  const content = text.replace(CHECKSUM_LINE, "").replaceAll("\r\n", "\n");
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(content.trimEnd())) {
    hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return (hash >>> 0).toString(16);
}
