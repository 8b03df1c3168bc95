import type { NoConfigError } from "../errors.ts";
import { dirname } from "../path.ts";
import { plainText, shellWord } from "../plain_text.ts";
import { blocks, wrap } from "../render/text/layout.ts";

const CONFIG = [
  "accounts:",
  "  - name: personal",
  "    api_key: sk-mgmt-replace-me",
];

/** Tells a person at a terminal how to make the first config. */
export function firstConfigGuide(
  { path, keysPage, alternative }: NoConfigError,
  { columns, home }: { columns: number; home?: string },
): string[] {
  const file = plainText(path);
  const [how, lines] = Deno.build.os === "windows"
    ? [`Save these lines as ${file}`, CONFIG]
    : ["To make the config file, run:", commandsToMake(file, home)];
  const nextStep =
    `Then make a management key at ${keysPage} and put it in the file, in place of sk-mgmt-replace-me.`;
  return blocks(
    wrap(`zenmux-usage: No account is set up. ${how}`, columns),
    lines,
    wrap(nextStep, columns),
    alternative ? wrap(alternative, columns) : [],
  );
}

/** They append, so that pasting them again cannot delete a key. */
function commandsToMake(file: string, home = "~"): string[] {
  const word = (path: string) =>
    path.startsWith(`${home}/`)
      ? `~/${shellWord(path.slice(home.length + 1))}`
      : shellWord(path);
  return [
    `mkdir -p ${word(dirname(file))}`,
    ...`echo '${CONFIG.join("\n")}' >> ${word(file)}`.split("\n"),
    `chmod 600 ${word(file)}`,
  ];
}
