/**
 * Builds a file whose functions V8 compiles at once, and not at their first
 * call.
 *
 * Deno caches what V8 has compiled when a file is loaded. A function that is
 * compiled later is compiled again in every run, and a cached `line` calls
 * hundreds of them. V8 compiles a function at once if it stands in parentheses.
 * Its flag `--no-lazy` would do the same, but then we and every other Deno
 * program would keep replacing each other's cache of Deno's own code.
 */
import { output } from "./task.ts";

/** In a bundle that is not minified, only such a function is not indented. */
const TOP_LEVEL_FUNCTION = /^(?:async )?function\*? ([\w$]+)\([^]*?^\}$/gm;

/** The minifier removes plain parentheses, but it keeps those of a call. */
const MARK = "COMPILE_EAGERLY";

/** Minifies a bundle. `flags` are further flags for `deno bundle`. */
export async function minifyEagerly(
  bundle: string,
  flags: string[],
): Promise<string> {
  const definitions: string[] = [];
  const rest = bundle.replace(TOP_LEVEL_FUNCTION, (code, name) => {
    definitions.push(`var ${name} = ${MARK}(${code});\n`);
    return "";
  });
  const file = await Deno.makeTempFile({ suffix: ".js" });
  try {
    // A declared function exists from the start, so the definitions come first.
    await Deno.writeTextFile(file, definitions.join("") + rest);
    const args = [
      "bundle",
      "--quiet",
      "--no-config",
      "--minify",
      ...flags,
      file,
    ];
    const minified = await output(Deno.execPath(), { args });
    return minified.replaceAll(`${MARK}(`, "(");
  } finally {
    await Deno.remove(file);
  }
}
