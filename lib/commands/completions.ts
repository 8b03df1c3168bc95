import {
  type Command,
  type CommandEntry,
  type Flag,
  type Flags,
  load,
  takesValue,
  wordsAfter,
} from "../cli/command.ts";
import { COMPLETION_SCRIPTS } from "../cli/completion_scripts.ts";
import { readConfig } from "../config/load_config.ts";
import { EXIT } from "../exit_codes.ts";
import type { Io } from "../runtime/io.ts";
import { SECOND } from "../time.ts";
import { SOURCE } from "./flags/accounts.ts";

const FLAGS = { config: SOURCE.config } as const satisfies Flags;
const SHELLS = ["bash", "zsh", "fish"] as const;
/** Scripts ask for the account names, or for what may be typed next. */
const QUESTIONS = ["accounts", "next"] as const;

type Operand = typeof SHELLS[number] | typeof QUESTIONS[number];

/** The table is handed in, because this command is one of its entries. */
export function completionsOf(
  table: CommandEntry[],
): Command<typeof FLAGS, Operand> {
  return {
    operand: {
      name: "SHELL",
      hint: "Name bash, zsh or fish",
      choices: SHELLS,
      unlisted: QUESTIONS,
    },
    flags: FLAGS,
    examples: ["bash", "fish | source"],
    async run({ config }, io, operand) {
      if (operand === "accounts") io.print(await accountNames(config, io));
      else if (operand === "next") io.print(await offers(table, io));
      else io.stdout(COMPLETION_SCRIPTS[operand]);
      return EXIT.ok;
    },
  };
}

async function accountNames(
  path: string | undefined,
  io: Io,
): Promise<string[]> {
  const config = await readConfig(path, {
    env: io.env,
    waitMs: SECOND,
    usedAccounts: () => [],
  });
  return config.accounts.map(({ name }) => name);
}

/**
 * What may replace the last of the words on stdin. See `completion_scripts.ts`.
 */
async function offers(table: CommandEntry[], io: Io): Promise<string[]> {
  const lines = (await io.stdin(SECOND) ?? "").split("\n").slice(1, -1);
  const attached = lines.at(-1)?.match(/^--[\w-]+=/)?.[0] ?? "";
  const typed = lines.flatMap((word) => word.split(/(?<=^--[\w-]+)=/));
  const current = typed.pop() ?? "";

  const commands = await Promise.all(table.map(load));
  const named = (path: string) => commands.find(({ name }) => name === path);
  const needsValue = (word = "") =>
    commands.some(({ flags }) =>
      word.startsWith("--") && takesValue(flags[word.slice(2)] ?? { help: "" })
    );
  const words = typed.filter((word, index) =>
    !word.startsWith("-") && !needsValue(typed[index - 1])
  );
  const path = words.slice(words[0] === "help" ? 1 : 0).join(" ");
  const command = commands.findLast(({ name }) =>
    `${path} `.startsWith(`${name} `)
  );
  const flags: Flags = command?.flags ?? {};

  const last = typed.at(-1) ?? "";
  if (needsValue(last)) {
    const flag: Flag | undefined = flags[last.slice(2)];
    if (last === "--config" || flag?.value === "PATH") return ["files"];
    const config = typed.find((_, index) => typed[index - 1] === "--config");
    const values = last === "--account"
      ? await accountNames(config, io)
      : flag?.choices ?? flag?.suggestions ?? [];
    // A flag that repeats also takes a list: a,b.
    const earlier = flag?.repeat ? current.replace(/[^,]*$/, "") : "";
    return values.map((value) => `${attached}${earlier}${value}\t`);
  }
  if (current.startsWith("-")) {
    return Object.entries(flags).map(([name, { help }]) =>
      `--${name}\t${help}`
    );
  }
  return [
    ...wordsAfter(path, table),
    ...named(path)?.operand?.choices ?? [],
    ...words.length === 0 ? ["help", "version"] : [],
  ].map((word) => `${word}\t${named(`${path} ${word}`.trim())?.summary ?? ""}`);
}
