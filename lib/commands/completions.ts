import { loadConfig } from "../config/load_config.ts";
import type { Context } from "../context.ts";
import { EXIT } from "../errors.ts";
import { bash, fish, type Level, zsh } from "../render/completions.ts";
import type { Input } from "./shared/input.ts";
import { printLines } from "./shared/output.ts";
import { COMMANDS, flagsOf, takesValue, wordsAfter } from "./table.ts";

export async function run(input: Input, context: Context): Promise<number> {
  if (input.operand === "accounts") {
    const path = input.get("config");
    const { accounts } = await loadConfig({ path, env: context.env });
    printLines(context, accounts.map(({ name }) => name));
  } else {
    const script =
      { bash, zsh, fish }[input.operand as "bash" | "zsh" | "fish"];
    context.stdout(script(levels()));
  }
  return EXIT.ok;
}

/** What may follow each command, and each group of commands. */
function levels(): Level[] {
  const paths = new Set([
    ...COMMANDS.map(({ name }) => name),
    ...wordsAfter(""),
  ]);
  return [...paths].map((path) => {
    const command = COMMANDS.find(({ name }) => name === path);
    const words = [...wordsAfter(path), ...command?.operand?.choices ?? []];
    const summaryOf = (word: string) =>
      COMMANDS.find(({ name }) => name === `${path} ${word}`.trim())?.summary;
    return {
      path,
      words: words.map((name) => ({ name, help: summaryOf(name) ?? "" })),
      flags: Object.entries(command ? flagsOf(command) : {}).map((
        [name, flag],
      ) => ({
        name: `--${name}`,
        help: flag.help,
        takesValue: takesValue(flag),
        isPath: flag.value === "PATH",
        choices: flag.choices ?? [],
      })),
    };
  });
}
