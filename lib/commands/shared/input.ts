/** Checks parsed arguments against the command table. */
import { UsageError } from "../../errors.ts";
import { looksLikeKey } from "../../scrub.ts";
import {
  type Command,
  COMMANDS,
  type Flag,
  flagsOf,
  takesValue,
  wordsAfter,
} from "../table.ts";
import { nearest } from "./nearest.ts";

/** The result of `parseArgs`, and the flags that it met but did not know. */
export interface Parsed {
  flags: { _: (string | number)[]; [name: string]: unknown };
  unknown: string[];
}

const ALL_FLAGS = new Map(
  COMMANDS.flatMap((command) => Object.entries(flagsOf(command))),
);

/**
 * Options for `parseArgs` that know every command's flags, so that a flag may
 * come before its command. Flags of no command are pushed to `unknown`.
 */
export function parseOptions(unknown: string[]): {
  string: string[];
  boolean: string[];
  collect: string[];
  alias: Record<string, string>;
  unknown(arg: string, key?: string): boolean;
} {
  const names = (test: (flag: Flag) => unknown) =>
    [...ALL_FLAGS].filter(([, flag]) => test(flag)).map(([name]) => name);
  return {
    // Without "_", an id of digits alone would be turned into a number.
    string: ["_", ...names(takesValue)],
    boolean: names((flag) => !takesValue(flag)),
    collect: names((flag) => flag.repeat),
    alias: { h: "help", V: "version" },
    unknown(arg, key) {
      // What follows "=" is dropped: it may be a key.
      if (key !== undefined) unknown.push(arg.split("=")[0]!);
      return key === undefined;
    },
  };
}

/** The command that the words start with. No words is the snapshot. */
export function commandNamed(words: string[]): Command {
  const [first = "", second] = words;
  const isGroup = first !== "" && wordsAfter(first).length > 0;
  const [group, typed] = isGroup ? [first, second] : ["", first];
  if (typed === undefined) {
    throw new UsageError(
      `${group} needs one of: ${wordsAfter(group).join(", ")}`,
    );
  }
  const name = isGroup ? `${group} ${typed}` : typed;
  const command = COMMANDS.find((command) => command.name === name);
  if (command) return command;

  const guess = nearest(typed, wordsAfter(group)) ??
    nearest(typed, COMMANDS.map(lastWord));
  const meant = COMMANDS.find((command) => lastWord(command) === guess);
  throw new UsageError(
    `Unknown command "${name}". ` +
      (guess ? `Did you mean "${meant?.name ?? guess}"?` : seeHelp("")),
  );
}

function lastWord({ name }: Command): string {
  return name.split(" ").at(-1)!;
}

/** The command that the arguments name, once no flag is foreign to it. */
export function findCommand({ flags, unknown }: Parsed): Command {
  const command = commandNamed(flags._.map(String));
  const own = Object.keys(flagsOf(command));
  // In `--max -5`, the fault is the value, though "-5" also reads as a flag.
  const empty = own.find((name) => valuesOf(flags[name]).includes(""));
  if (empty) {
    throw new UsageError(`--${empty} needs a value. ${seeHelp(command.name)}`);
  }

  const [typed] = unknown;
  if (typed !== undefined) {
    const guess = nearest(typed.replace(/^-+/, ""), own);
    throw new UsageError(
      `Unknown flag ${typed}. ` +
        (guess ? `Did you mean --${guess}?` : seeHelp(command.name)),
    );
  }
  const foreign = [...ALL_FLAGS.keys()]
    .find((name) => !own.includes(name) && valuesOf(flags[name]).length > 0);
  if (foreign) {
    throw new UsageError(
      `--${foreign} does not apply to ${command.name || "the snapshot"}. ` +
        seeHelp(command.name),
    );
  }
  return command;
}

function seeHelp(name: string): string {
  return `See zenmux-usage ${name && `${name} `}--help`;
}

function valuesOf(parsed: unknown): string[] {
  return [parsed].flat()
    .filter((value) => value !== undefined && value !== false)
    .map(String);
}

function choose(what: string, typed: string, choices: string[]): string {
  const fold = (text: string) => text.trim().toLowerCase().replace(/[-_]/g, "");
  const choice = choices.find((choice) => fold(choice) === fold(typed));
  if (choice) return choice;
  throw new UsageError(
    `${what} cannot be "${typed}". Use one of: ${choices.join(", ")}`,
  );
}

/** Values end up in URLs, which servers log, so a stray key stops here. */
function refuseKeys(taker: string, values: string[]): void {
  if (!values.some(looksLikeKey)) return;
  throw new UsageError(`${taker} was given a key. Only --api-key takes one`);
}

/** One command's checked arguments. */
export class Input {
  /** The command's argument, or `""` if it takes none. */
  readonly operand: string;
  readonly #values = new Map<string, string[]>();

  constructor(command: Command, { flags }: Parsed) {
    for (const [name, flag] of Object.entries(flagsOf(command))) {
      const given = valuesOf(flags[name]);
      const { choices, repeat, value } = flag;
      if (value !== "KEY" && value !== "PATH") refuseKeys(`--${name}`, given);
      const values = choices
        ? given.flatMap((value) => repeat ? value.split(",") : value)
          .map((value) => choose(`--${name}`, value, choices))
        : given;
      this.#values.set(name, values.length ? values : valuesOf(flag.default));
    }
    this.operand = operandOf(command, flags._.map(String));
  }

  has(name: string): boolean {
    return this.all(name).length > 0;
  }

  /** A flag's value, else its default from the table. */
  get(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  all(name: string): string[] {
    return this.#values.get(name) ?? [];
  }

  /** Which of these flags is given. More than one is an error. */
  oneOf<T extends string>(...names: T[]): T | undefined {
    const given = names.filter((name) => this.has(name));
    if (given.length <= 1) return given[0];
    throw new UsageError(
      `Give either --${given[0]} or --${given[1]}, not both`,
    );
  }
}

function operandOf({ name, operand }: Command, words: string[]): string {
  const [given, ...extra] = words.slice(name.split(" ").length);
  const surplus = operand ? extra[0] : given;
  if (surplus !== undefined) {
    throw new UsageError(`Unexpected argument "${surplus}". ${seeHelp(name)}`);
  }
  if (!operand) return "";
  if (!given?.trim()) {
    throw new UsageError(`${name} needs its ${operand.name}. ${operand.hint}`);
  }
  refuseKeys(name, [given]);
  return operand.choices
    ? choose(operand.name, given, operand.choices)
    : given.trim();
}
