/** The manual's code blocks, for the tests that run them. */
import { ROOT } from "../../tools/deno.ts";

export function blocksOf(page: string, language: string): string[] {
  const text = Deno.readTextFileSync(`${ROOT}/${page}`);
  return [...text.matchAll(/^ *```(\w*)\n([^]*?)^ *```/gm)]
    .filter((block) => block[1] === language).map((block) => block[2]!);
}

/** The recipe for a job without a terminal, with these two commands in it. */
export function recipeWith(commands: { start: string; goOn: string }): string {
  return blocksOf("docs/agents.md", "sh")
    .find((block) => block.includes("go_on()"))!
    .replace(/^start\(\).*/m, () => `start() { ${commands.start}; }`)
    .replace(/^go_on\(\).*/m, () => `go_on() { ${commands.goOn}; }`);
}
