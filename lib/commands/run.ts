import type { Context } from "../context.ts";
import { EXIT, exitCodeOfError, messageOf } from "../errors.ts";
import { redact } from "../scrub.ts";
import { VERSION } from "../version.ts";
import { findCommand, Input, type Parsed } from "./shared/input.ts";
import { tell } from "./shared/output.ts";

/** Runs the command that the arguments name, and gives its exit code. */
export async function run(parsed: Parsed, context: Context): Promise<number> {
  const { flags } = parsed;
  try {
    if (flags.version) {
      context.stdout(`zenmux-usage ${VERSION}\n`);
      return EXIT.ok;
    }
    const words = flags._.map(String);
    if (flags.help || words[0] === "help") {
      const { helpText } = await import("./shared/help.ts");
      context.stdout(helpText(words.slice(words[0] === "help" ? 1 : 0)));
      return EXIT.ok;
    }
    const command = findCommand(parsed);
    const input = new Input(command, parsed);
    return await (await command.load()).run(input, context);
  } catch (error) {
    tell(context, redact(messageOf(error), [String(flags["api-key"] ?? "")]));
    return exitCodeOfError(error);
  }
}
