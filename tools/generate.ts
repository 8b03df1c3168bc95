/** Rewrites the files that are made from others: `./dev generate`. */
import { join } from "@std/path";
import { ROOT } from "./deno.ts";
import { generatedFiles } from "./generated_files.ts";

for (const [path, content] of Object.entries(await generatedFiles())) {
  const text = `${JSON.stringify(content, null, 2)}\n`;
  Deno.writeTextFileSync(join(ROOT, path), text);
}
