/** Finds the typing mistakes in a config that a YAML parser explains badly. */
import { FIELD_NAMES } from "./field_names.ts";

/** Any field's name, however its words are joined, or a window's name. */
const FIELD = [...FIELD_NAMES, "\\d+[hd]"].join("|").replaceAll("_", "[ _-]?");

const NAME = "\\w[\\w-]*";

/** Where a field's name may start: on its line, or inside braces. */
const START = "(?:^[ -]*|[{,] *)";

/**
 * Each mistake's pattern, and its advice, in which `$1` is the field's name.
 */
const TYPOS: [pattern: string, advice: string][] = [
  [
    `^[ -]*\u3000|${START}${NAME}:\u3000`,
    "There is a full-width space. Replace it with an ASCII space",
  ],
  [
    `${START}${NAME} ?：`,
    'There is a full-width colon (：). Replace it with ":" and a space',
  ],
  [
    // Curly quotes around a key are removed, so they are no mistake.
    `${START}(?:[“”‘’＂＇「]|${NAME}: +[＂＇「]|(?!api[ _-]?key:)${NAME}: +[“”‘’])`,
    "There is a full-width quote. Replace it with an ASCII quote, or remove it",
  ],
  [
    `， *(?:${FIELD})[:：]`,
    'There is a full-width comma (，). Replace it with ","',
  ],
  ["^ *[－—–]", 'There is a full-width dash. Replace it with "-"'],
  [`^ *-(${FIELD}):`, 'The dash needs a space after it. Write "- $1: …"'],
  [
    `${START}(${FIELD}):[^\\s"']`,
    'The colon after $1 needs a space after it. Write "$1: …"',
  ],
];

/** The first mistake, as `line N: advice`. It never quotes a value. */
export function findTypo(text: string): string | undefined {
  const lines = text.split("\n").map((line) => line.split(/(?:^| )#/)[0]!);
  for (const [index, line] of lines.entries()) {
    for (const [pattern, advice] of TYPOS) {
      const match = line.match(new RegExp(pattern, "i"));
      if (!match) continue;
      return `line ${index + 1}: ${advice.replaceAll("$1", match[1] ?? "")}`;
    }
  }
  const start = accountWithoutDash(lines);
  return start
    ? `line ${start}: A new account starts here without its dash. Put "- " before it, in line with the dash above`
    : undefined;
}

/**
 * Finds a list item that has two names, and gives the number of the line where
 * its second account starts.
 */
function accountWithoutDash(lines: string[]): number | undefined {
  let fields = new Set<string>();
  let column = 0;
  let restart = 0;
  for (const [index, line] of lines.entries()) {
    const [, lead = "", name] = line.match(/^( *(?:- +)?)(\w[\w-]*):/) ?? [];
    if (lead.includes("-")) {
      fields = new Set();
      column = lead.length;
      restart = 0;
    }
    // A field that is indented further is a header.
    if (name === undefined || column === 0 || lead.length > column) continue;
    const field = name.toLowerCase();
    if (fields.has(field)) restart ||= index + 1;
    if (field === "name" && fields.has(field)) return restart;
    fields.add(field);
  }
}
