import { messageOf, NoConfigError } from "../errors.ts";
import { EXIT, exitCodeOfError } from "../exit_codes.ts";
import { redact } from "../keys/redact.ts";
import type { Context } from "../runtime/context.ts";
import { VERSION } from "../version.ts";
import { type CommandEntry, load } from "./command.ts";
import { createIo } from "./create_io.ts";
import { type CommandLine, findCommand, parse } from "./parse.ts";
import { readFlags, readOperand } from "./read_flags.ts";

/** Runs the command that the arguments name, and gives its exit code. */
export async function run(
  line: CommandLine,
  table: CommandEntry[],
  context: Context,
): Promise<number> {
  const parsed = await parse(line, table);
  const { words, given } = parsed;
  const io = createIo(context, given);
  let hasStarted = false;
  try {
    // In a cluster such as -kVALUE, the letters h and V do not ask for help or
    // the version.
    const wants = (name: string) =>
      words[0] === name ||
      given.has(name) && !parsed.unknown.some((flag) => /^-[^-]/.test(flag));
    if (wants("version")) {
      io.print([`zenmux-usage ${VERSION}`]);
      return EXIT.ok;
    }
    if (wants("help")) {
      const { help } = await import("./help.ts");
      const topic = words.slice(words[0] === "help" ? 1 : 0);
      io.print(await help(topic, table, io.terminal("stdout")?.columns));
      return EXIT.ok;
    }
    const command = await load(findCommand(words, table));
    if (command.isUnattended) io.askPermission = () => false;
    const flags = readFlags(command, parsed);
    const operand = readOperand(command, words);
    hasStarted = true;
    // Both were checked against the command's definition, so they have its
    // types.
    return await command.run(flags as never, io, operand as never);
  } catch (error) {
    const message = redact(messageOf(error), given.get("api-key") ?? []);
    // An unknown flag may have taken the command's name for its value.
    const meant = words.length === 0 && parsed.unknown.length > 0
      ? line.args
      : words.slice(0, 1);
    const quiet = table.find(({ name, neverFails }) =>
      neverFails && meant.includes(name)
    );
    const columns = io.terminal("stderr")?.columns;
    if (error instanceof NoConfigError && columns && !quiet) {
      const { firstConfigGuide } = await import("./first_config.ts");
      const home = io.optionalEnv("HOME");
      io.stderr(`${firstConfigGuide(error, { columns, home }).join("\n")}\n`);
    } else io.tell(message);
    if (!quiet) return exitCodeOfError(error);
    const { onUsageError } = await load(quiet);
    if (hasStarted || !onUsageError) return EXIT.ok;
    return await onUsageError(message, io).catch(() => EXIT.ok);
  }
}
