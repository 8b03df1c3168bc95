import {
  type Command,
  type CommandEntry,
  type Flags,
  load,
} from "../cli/command.ts";
import { completionScript } from "../cli/completions.ts";
import { loadSetup } from "../config/load_config.ts";
import { EXIT } from "../exit_codes.ts";
import { SOURCE } from "./flags/accounts.ts";

const FLAGS = { config: SOURCE.config } as const satisfies Flags;

type Operand = "bash" | "zsh" | "fish" | "accounts";

/** The table is handed in, because this command is one of its rows. */
export function completionsOf(
  table: CommandEntry[],
): Command<typeof FLAGS, Operand> {
  return {
    about: "The scripts run `completions accounts` to list the account names.",
    operand: {
      name: "SHELL",
      hint: "Name bash, zsh or fish",
      choices: ["bash", "zsh", "fish", "accounts"],
    },
    flags: FLAGS,
    examples: ["bash", "fish | source"],
    async run({ config: path }, io, operand) {
      if (operand === "accounts") {
        const { accounts } = await loadSetup(path, {
          env: io.env,
          isUsed: () => false,
        });
        io.print(accounts.map(({ name }) => name));
      } else {
        io.stdout(
          completionScript(operand, await Promise.all(table.map(load))),
        );
      }
      return EXIT.ok;
    },
  };
}
