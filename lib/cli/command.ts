/** What a command is, and how its flags become typed values. */
import { flagWithValue } from "../plain_text.ts";
import type { Io } from "../runtime/io.ts";

/** A flag takes a value if it has `value` or `choices`, in every command. */
export interface Flag {
  help: string;
  /** The value's name in the help. */
  value?: string;
  choices?: readonly string[];
  /** What completions offer for a flag that takes other values too. */
  suggestions?: readonly string[];
  default?: string;
  /** Whether it may be given several times. */
  repeat?: true;
  /** Whether it means the same in many commands. Help lists those apart. */
  isShared?: true;
  /** Turns the text into its value, or throws a `UsageError`. */
  parse?(text: string, name: string): unknown;
}

export type Flags = Record<string, Flag>;

type One<F> = F extends { parse(...args: never[]): infer T } ? T
  : F extends { choices: readonly (infer Choice)[] } ? Choice
  : string;

type Value<F> = F extends { repeat: true } ? One<F>[]
  : F extends { default: string } ? One<F>
  : F extends { value: string } | { choices: unknown } ? One<F> | undefined
  : boolean;

/** The values that a command gets for these flags. */
export type FlagValues<F> = { [Name in keyof F]: Value<F[Name]> };

/** What a command's file exports. */
export interface Command<F = Flags, Operand extends string = string> {
  /** Text for its own help, after the table's summary. */
  about?: string;
  /**
   * Its one argument. `hint` is for a user who leaves it out. Without a hint,
   * the argument is optional, and is then `""`.
   */
  operand?: {
    name: string;
    hint?: string;
    choices?: readonly Operand[];
    /** Words that it also takes, but never shows or offers. */
    unlisted?: readonly Operand[];
  };
  flags: F;
  /** The flags that people may expect it to take, each with why it does not. */
  refuses?: Record<string, string>;
  /** What follows the command's name, in each example. */
  examples: string[];
  run(flags: FlagValues<F>, io: Io, operand: Operand): number | Promise<number>;
  /**
   * Runs in place of `run` if the arguments were refused, and gives the exit
   * code. A command has this if nobody sees its stderr.
   */
  onUsageError?(message: string, io: Io): Promise<number>;
}

/** A command, whatever its flags are. */
export type AnyCommand = Omit<Command, "run"> & {
  run(flags: never, io: Io, operand: never): number | Promise<number>;
};

/** An entry in the table of commands. */
export interface CommandEntry {
  /** The words that name it. The default command has none. */
  name: string;
  summary: string;
  /** The heading under which the help lists it. */
  group: string;
  /** Whether other programs run it, so that it must never show a prompt. */
  isUnattended?: boolean;
  /**
   * Whether it exits 0 even for a mistake, because the program that runs it
   * acts on any other code.
   */
  neverFails?: boolean;
  /** Loads the command's code. A run of another command does not load it. */
  load(): Promise<{ command: AnyCommand }>;
}

export type LoadedCommand = CommandEntry & AnyCommand;

/** The flags of every command. */
const GLOBAL_FLAGS = {
  "no-color": { help: "Print without colour", isShared: true },
  ascii: { help: "Print only ASCII symbols", isShared: true },
  help: { help: "Show this help", isShared: true },
  version: { help: "Show the version", isShared: true },
} as const satisfies Flags;

/** An entry with its command, and all the flags that it takes. */
export async function load(entry: CommandEntry): Promise<LoadedCommand> {
  const { command } = await entry.load();
  return { ...entry, ...command, flags: { ...command.flags, ...GLOBAL_FLAGS } };
}

export function takesValue(flag: Flag): boolean {
  return Boolean(flag.value ?? flag.choices);
}

/** The arguments for each given flag that is among `flags`, by its name. */
export function argumentsOf(
  given: Io["typedFlags"],
  flags: Flags,
): Map<string, string[]> {
  const args = new Map<string, string[]>();
  for (const [name, values] of given) {
    const flag = flags[name];
    if (!flag) continue;
    const withValues = values.flatMap((value) => flagWithValue(name, value));
    args.set(name, takesValue(flag) ? withValues : [`--${name}`]);
  }
  return args;
}

/** The words that may follow these ones to name a command. */
export function wordsAfter(start: string, table: CommandEntry[]): string[] {
  const prefix = start && `${start} `;
  const words = table
    .filter(({ name }) => name && name.startsWith(prefix))
    .map(({ name }) => name.slice(prefix.length).split(" ")[0]!);
  return [...new Set(words)];
}

export function seeHelp(name: string): string {
  return `See zenmux-usage ${name && `${name} `}--help`;
}
