/** Reads a command's arguments as a run would, but does not run it. */
import { parseArgs } from "@std/cli/parse-args";
import { messageOf, UsageError } from "../errors.ts";
import type { Io } from "../runtime/io.ts";
import {
  type AnyCommand,
  type Flags,
  type FlagValues,
  load,
} from "./command.ts";
import { parse } from "./parse.ts";
import { readFlags, readOperand } from "./read_flags.ts";

type Given = Io["typedFlags"];

interface CheckedArguments<F> {
  typed: Given;
  /** Those of the typed flags that the command accepts. */
  valid: Given;
  /** The values of the valid flags. */
  values: FlagValues<F>;
  /** The message with which a run would refuse the arguments. */
  error?: string;
}

/** `args` has the words that follow the command's name. */
export async function checkArguments<F extends Flags>(
  { name, command }: { name: string; command: AnyCommand & { flags: F } },
  args: string[],
): Promise<CheckedArguments<F>> {
  const entry = {
    name,
    summary: "",
    group: "",
    load: () => Promise.resolve({ command }),
  };
  const loaded = await load(entry);
  const parsed = await parse({ args: [name, ...args], parseArgs }, [entry]);
  const read = (given: Given, unknown: string[] = []) =>
    readFlags(loaded, { words: [], given, unknown });
  const valid = new Map(
    [...parsed.given].filter((flag) =>
      !usageErrorOf(() => read(new Map([flag])))
    ),
  );
  const error = usageErrorOf(() => read(parsed.given, parsed.unknown)) ??
    usageErrorOf(() => readOperand(loaded, parsed.words));
  // They were checked against the command's definition, so they have its types.
  const values = read(valid) as FlagValues<F>;
  return { typed: parsed.given, valid, values, error };
}

function usageErrorOf(action: () => unknown): string | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof UsageError) return messageOf(error);
    throw error;
  }
}
