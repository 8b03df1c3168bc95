/** Checks what was typed against one command, and gives typed values. */
import { badValue, UsageError } from "../errors.ts";
import { kindOf } from "../keys/key_kinds.ts";
import { looksLikeKey, redactArgument, withoutKeys } from "../keys/redact.ts";
import { nearest } from "../nearest.ts";
import { permissionAdvice } from "../runtime/permissions.ts";
import {
  type Flag,
  type LoadedCommand,
  seeHelp,
  takesValue,
} from "./command.ts";
import { accountAdvice, type Parsed } from "./parse.ts";

/** The value of each of the command's flags, as `FlagValues` describes it. */
export function readFlags(
  command: LoadedCommand,
  parsed: Parsed,
): Record<string, unknown> {
  refuseUnknownFlags(command, parsed);
  return Object.fromEntries(
    Object.entries(command.flags).map(([name, flag]) => [
      name,
      valueOf(flag, { name, typed: parsed.given.get(name) }),
    ]),
  );
}

function refuseUnknownFlags(
  command: LoadedCommand,
  { given, unknown }: Parsed,
): void {
  const own = Object.keys(command.flags);
  const help = seeHelp(command.name);
  // In `--max -5`, the fault is the value, though "-5" also reads as a flag.
  const empty = own.find((name) => given.get(name)?.includes(""));
  if (empty) throw new UsageError(`--${empty} needs a value`, help);

  const [typed, value] = unknown[0]?.split(/=(.*)/) ?? [];
  if (typed !== undefined) {
    refuseDenoFlag(typed, value);
    const guess = nearest(typed.replace(/^-+/, ""), own);
    throw new UsageError(
      `Unknown flag ${redactArgument(typed)}`,
      guess ? `Did you mean --${guess}?` : help,
    );
  }
  const foreign = [...given.keys()].find((name) => !own.includes(name));
  if (!foreign) return;
  const taker = command.name || "the snapshot";
  throw new UsageError(
    `--${foreign} does not apply to ${taker}`,
    command.refuses?.[foreign] ?? help,
  );
}

/** A permission that stands after the command's name never reaches Deno. */
function refuseDenoFlag(flag: string, value?: string): void {
  const kind = flag.match(/^--allow-(net|write|read|env|run|sys|all)$/)?.[1];
  if (!kind && flag !== "-A") return;
  const problem = `${flag} is a flag of Deno, not of zenmux-usage`;
  const name = (["net", "write", "read", "env"] as const).find((one) =>
    one === kind
  );
  if (!name) {
    throw new UsageError(
      problem,
      "Remove it, since zenmux-usage never needs it",
    );
  }
  const scope = { net: "HOST", write: "FOLDER", read: "", env: "" }[name];
  // Without a scope, every host or folder would be allowed.
  if (scope && (!value || withoutKeys(value) !== value)) {
    throw new UsageError(
      problem,
      `To get advice, write it like ${flag}=${scope}`,
    );
  }
  const target = scope && value;
  throw new UsageError(problem, permissionAdvice([{ name, target }]).message);
}

function valueOf(
  flag: Flag,
  { name, typed }: { name: string; typed?: string[] },
): unknown {
  if (!takesValue(flag)) return typed !== undefined;
  const { choices, repeat, value, parse } = flag;
  const texts = typed ?? (flag.default ? [flag.default] : []);
  if (value !== "KEY" && value !== "PATH") refuseKeys(`--${name}`, texts);
  const values = choices
    ? texts.flatMap((text) => repeat ? text.split(",") : text)
      .map((text) => choose(`--${name}`, text, choices))
    : texts.map((text) => parse ? parse(text, name) : text);
  return repeat ? values : values.at(-1);
}

function choose(
  what: string,
  typed: string,
  choices: readonly string[],
): string {
  const fold = (text: string) => text.trim().toLowerCase().replace(/[-_]/g, "");
  const choice = choices.find((choice) => fold(choice) === fold(typed));
  if (choice) return choice;
  throw badValue(what, typed, `Use one of: ${choices.join(", ")}`);
}

/** Values end up in URLs, which servers log, so a key is refused here. */
function refuseKeys(taker: string, values: string[]): void {
  if (!values.some((one) => looksLikeKey(one) || kindOf(one).owner)) return;
  throw new UsageError(`${taker} was given a key`, "Only --api-key takes one");
}

/** The command's argument, or `""` if it takes none. */
export function readOperand(
  { name, operand, flags }: LoadedCommand,
  words: string[],
): string {
  const [given, ...extra] = words.slice(name.split(" ").length);
  const surplus = operand ? extra[0] : given;
  if (surplus !== undefined) {
    throw new UsageError(
      `Unexpected argument "${redactArgument(surplus)}"`,
      flags.account ? accountAdvice(surplus, name) : seeHelp(name),
    );
  }
  if (!operand) return "";
  if (!given?.trim()) {
    if (operand.hint === undefined) return "";
    throw new UsageError(`${name} needs its ${operand.name}`, operand.hint);
  }
  refuseKeys(name, [given]);
  if (operand.unlisted?.includes(given)) return given;
  return operand.choices
    ? choose(operand.name, given, operand.choices)
    : given.trim();
}

/** Which of these flags is given. More than one is an error. */
export function oneOf<F, Name extends keyof F & string>(
  flags: F,
  names: Name[],
): Name | undefined {
  const [first, second] = names.filter((name) => flags[name]);
  if (!second) return first;
  throw new UsageError(`Give either --${first} or --${second}, not both`);
}
