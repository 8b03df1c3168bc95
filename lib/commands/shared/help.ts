/** Help, made from the command table. */
import { blocks, pad, wrap } from "../../render/layout.ts";
import {
  type Command,
  COMMANDS,
  type Flag,
  flagsOf,
  wordsAfter,
} from "../table.ts";
import { commandNamed } from "./input.ts";

const WIDTH = 80;
const TERM_WIDTH = 22;

/** The help of the command, or of the group of commands, that the words name. */
export function helpText(words: string[]): string {
  const [group] = words;
  const isGroup = group && words.length === 1 && wordsAfter(group).length > 0;
  const lines = isGroup ? groupHelp(group) : commandHelp(commandNamed(words));
  return lines.join("\n") + "\n";
}

function groupHelp(group: string): string[] {
  const members = COMMANDS.filter(({ name }) => name.startsWith(`${group} `));
  return blocks(
    [`Usage: zenmux-usage ${group} COMMAND [flags]`],
    commandList(members),
    examples(members.slice(0, 2)),
  );
}

function commandHelp(command: Command): string[] {
  const isRoot = command.name === "";
  const flags = Object.entries(flagsOf(command));
  return blocks(
    wrap(`${command.summary}. ${command.about ?? ""}`, WIDTH),
    [`Usage: zenmux-usage ${isRoot ? "[COMMAND]" : usage(command)} [flags]`],
    isRoot ? commandList(COMMANDS.filter(({ name }) => name)) : [],
    ["Flags:", ...flags.flatMap(([name, flag]) => flagEntry(name, flag))],
    examples([command]),
    isRoot ? ["Each command has its own --help."] : [],
  );
}

function usage({ name, operand }: Command): string {
  return operand ? `${name} ${operand.name}` : name;
}

function commandList(commands: Command[]): string[] {
  const entries = commands.flatMap((one) => entry(usage(one), one.summary));
  return ["Commands:", ...entries];
}

function flagEntry(name: string, flag: Flag): string[] {
  const value = flag.choices?.join("|") ?? flag.value;
  const remark = flag.repeat
    ? " (repeatable)"
    : flag.default && ` (default: ${flag.default})`;
  return entry(`--${name} ${value ?? ""}`.trim(), flag.help + (remark ?? ""));
}

function entry(term: string, text: string): string[] {
  const lead = `  ${term}  `;
  const lines = wrap(text, WIDTH - TERM_WIDTH);
  const isLong = lead.length > TERM_WIDTH;
  return (isLong ? ["", ...lines] : lines).map((line, index) =>
    (pad(index === 0 ? lead : "", TERM_WIDTH) + line).trimEnd()
  );
}

function examples(commands: Command[]): string[] {
  const lines = commands.flatMap(({ name, examples }) =>
    examples.map((rest) =>
      ["  zenmux-usage", name, rest].filter(Boolean).join(" ")
    )
  );
  return ["Examples:", ...lines];
}
