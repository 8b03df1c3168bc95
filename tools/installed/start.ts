/**
 * The file that an installed command starts with. Deno's start takes about 1 ms
 * longer for each 30 KB of code that it loads. So each of the most frequent
 * commands has a file with no other command in it. That file ends the process
 * if it can run the command line. Otherwise the file of all commands runs it.
 */

/** The name is computed, because Deno loads a literal import in advance. */
async function runFile(name: string): Promise<void> {
  await import(new URL(`${name}.js`, import.meta.url).href);
}

const [first = "-"] = Deno.args;
if (first === "line" || first === "hook") await runFile(first);
if (first.startsWith("-")) await runFile("snapshot");
await runFile("all_commands");
