/** Help, made from the command table. */
import { blocks, pad, wrap } from "../render/layout.ts";
import {
  type Flag,
  load,
  type Loaded,
  type Row,
  wordsAfter,
} from "./command.ts";
import { rowNamed } from "./parse.ts";

const WIDTH = 80;
const TERM_WIDTH = 22;

/** The help of the command, or of the group of commands, that the words name. */
export async function help(words: string[], table: Row[]): Promise<string[]> {
  const all = await Promise.all(table.map(load));
  const [group] = words;
  const isGroup = group && words.length === 1 &&
    wordsAfter(group, table).length > 0;
  return isGroup
    ? groupHelp(group, all)
    : commandHelp(await load(rowNamed(words, table)), all);
}

function groupHelp(group: string, all: Loaded[]): string[] {
  const members = all.filter(({ name }) => name.startsWith(`${group} `));
  return blocks(
    [`Usage: zenmux-usage ${group} COMMAND [flags]`],
    commandList(members),
    examples(members.slice(0, 2)),
  );
}

function commandHelp(command: Loaded, all: Loaded[]): string[] {
  const isRoot = command.name === "";
  const flags = Object.entries(command.flags);
  return blocks(
    wrap(`${command.summary}. ${command.about ?? ""}`, WIDTH),
    [`Usage: zenmux-usage ${isRoot ? "[COMMAND]" : usage(command)} [flags]`],
    isRoot ? commandList(all.filter(({ name }) => name)) : [],
    ["Flags:", ...flags.flatMap(([name, flag]) => flagEntry(name, flag))],
    examples([command]),
    isRoot ? ["Each command has its own --help."] : [],
  );
}

function usage({ name, operand }: Loaded): string {
  return operand ? `${name} ${operand.name}` : name;
}

function commandList(commands: Loaded[]): string[] {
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

function examples(commands: Loaded[]): string[] {
  const lines = commands.flatMap(({ name, examples }) =>
    examples.map((rest) =>
      ["  zenmux-usage", name, rest].filter(Boolean).join(" ")
    )
  );
  return ["Examples:", ...lines];
}
