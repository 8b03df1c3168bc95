/**
 * The file that an installed command starts with. Deno's start takes about 1 ms
 * longer for each 30 KB of code that it loads. So `line` and `hook` get a file
 * that has no other command in it.
 *
 * The name is computed, because Deno would load both files of a literal import.
 */
const isFrequent = Deno.args[0] === "line" || Deno.args[0] === "hook";
const name = isFrequent ? "frequent_commands.js" : "all_commands.js";
await import(new URL(name, import.meta.url).href);
