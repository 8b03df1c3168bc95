/** Splits a command line into words and flags, and finds its command. */
import type { parseArgs } from "@std/cli/parse-args";
import { UsageError } from "../errors.ts";
import { redactArgument } from "../keys/redact.ts";
import { nearest } from "../nearest.ts";
import { wordToPaste } from "../plain_text.ts";
import {
  type CommandEntry,
  type Flag,
  load,
  seeHelp,
  takesValue,
  wordsAfter,
} from "./command.ts";

/** The arguments, and `parseArgs` of `@std/cli`. */
export interface CommandLine {
  args: string[];
  parseArgs: typeof parseArgs;
}

export interface Parsed {
  words: string[];
  /** The values of each flag that was given. */
  given: Map<string, string[]>;
  /** The flags that no command has, as typed. What follows "=" may be a key. */
  unknown: string[];
}

/**
 * A flag may come before its command, so parsing needs the flags of each
 * command that the arguments may name. The other commands are loaded only if a
 * flag is unknown.
 */
export async function parse(
  line: CommandLine,
  table: CommandEntry[],
): Promise<Parsed> {
  const named = table.filter(({ name }) =>
    name && name.split(" ").every((word) => line.args.includes(word))
  );
  const likely = named.length > 0 ? named : table.filter(({ name }) => !name);
  const parsed = await parseFor(likely, line);
  return parsed.unknown.length === 0 ? parsed : parseFor(table, line);
}

async function parseFor(
  table: CommandEntry[],
  line: CommandLine,
): Promise<Parsed> {
  const commands = await Promise.all(table.map(load));
  const flags = [
    ...new Map(commands.flatMap((one) => Object.entries(one.flags))),
  ];
  const names = (test: (flag: Flag) => unknown) =>
    flags.filter(([, flag]) => test(flag)).map(([name]) => name);
  const unknown: string[] = [];
  const values = line.parseArgs(line.args, {
    // Without "_", an id of digits alone would be turned into a number.
    string: ["_", ...names(takesValue)],
    boolean: names((flag) => !takesValue(flag)),
    collect: names((flag) => flag.repeat),
    alias: { h: "help", V: "version", v: "version" },
    unknown(arg, key) {
      if (key !== undefined) unknown.push(arg);
      return key === undefined;
    },
  });
  const given = new Map<string, string[]>();
  for (const [name] of flags) {
    const texts = [values[name] ?? []].flat().filter((one) => one !== false);
    if (texts.length > 0) given.set(name, texts.map(String));
  }
  return { words: values._.map(String), given, unknown };
}

/** The entry that the words start with. No words is the default command. */
export function findCommand(
  words: string[],
  table: CommandEntry[],
): CommandEntry {
  const [first = "", second] = words;
  const isGroup = first !== "" && wordsAfter(first, table).length > 0;
  const [group, typed] = isGroup ? [first, second] : ["", first];
  const known = wordsAfter(group, table);
  if (typed === undefined) {
    throw new UsageError(`${group} needs one of: ${known.join(", ")}`);
  }
  const name = isGroup ? `${group} ${typed}` : typed;
  const entry = table.find((entry) => entry.name === name);
  if (entry) return entry;

  throw new UsageError(
    `Unknown command "${`${group} ${redactArgument(typed)}`.trim()}"`,
    adviceFor(typed, { group, table }),
  );
}

/** What people type to give other tools a key. */
const LOGIN = /^(log-?(in|out)|sign-?in|auth|init|config(ure)?)$/i;

function adviceFor(
  typed: string,
  { group, table }: { group: string; table: CommandEntry[] },
): string {
  if (LOGIN.test(typed)) {
    return "Keys go in the config file, which is usually ~/.config/zenmux-usage/config.yaml. To see what is set up, run: zenmux-usage accounts";
  }
  // With more edits, the account "work" would be taken for the command "hook".
  const maxEdits = Math.min(3, Math.ceil(typed.length / 2) - 1);
  const lastWord = ({ name }: CommandEntry) => name.split(" ").at(-1)!;
  const guess = nearest(typed, wordsAfter(group, table), maxEdits) ??
    nearest(typed, table.map(lastWord), maxEdits);
  if (!guess) return group ? seeHelp("") : accountAdvice(typed, "");
  const meant = table.find((entry) => lastWord(entry) === guess);
  return `Did you mean "${meant?.name ?? guess}"?`;
}

/** The advice for a word that the command does not take. */
export function accountAdvice(typed: string, command: string): string {
  const isShown = redactArgument(typed) === typed;
  const name = isShown ? wordToPaste(typed) : "NAME";
  return `For an account, write --account ${name}. ${seeHelp(command)}`;
}
