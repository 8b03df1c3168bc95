/** Lists the comments that are too wide, which `deno fmt` does not wrap. */
import { join } from "@std/path";
import { ROOT } from "./deno.ts";

const MAX_COLUMNS = 80;
const PLACES = ["main.ts", "mod.ts", "lib", "integrations", "tests", "tools"];
/** A comment on a line of its own, or after code. A URL in a string is none. */
const COMMENT = /^\s*(\/[/*]|\*)|[;,{] \/\/ /;

function* sourceFiles(path: string): Generator<string> {
  if (/\.[jt]s$/.test(path)) yield path;
  if (!Deno.statSync(join(ROOT, path)).isDirectory) return;
  for (const { name } of Deno.readDirSync(join(ROOT, path))) {
    yield* sourceFiles(`${path}/${name}`);
  }
}

for (const path of PLACES.flatMap((place) => [...sourceFiles(place)])) {
  const lines = Deno.readTextFileSync(join(ROOT, path)).split("\n");
  for (const [index, line] of lines.entries()) {
    if (line.length <= MAX_COLUMNS || !COMMENT.test(line)) continue;
    console.error(`${path}:${index + 1}: Wrap it at ${MAX_COLUMNS} columns`);
    Deno.exitCode = 1;
  }
}
