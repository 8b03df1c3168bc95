/** Stands in for `@std/cli/parse-args`. */
// @ts-types="@types/minimist"
import minimist from "minimist";

export interface ParseOptions {
  string: string[];
  boolean: string[];
  collect: string[];
  alias: Record<string, string>;
  unknown(arg: string, key?: string): boolean;
}

// minimist reads `--no-x` as `x: false`, and takes `--constructor` for a known
// flag. std does neither, so every long flag is renamed on its way through.
const MARK = "flag:";

export function parseArgs(
  args: readonly string[],
  options: ParseOptions,
): { _: (string | number)[]; [flag: string]: unknown } {
  const mark = (name: string) => MARK + name;
  const unmark = (arg: string) => arg.replace(`--${MARK}`, "--");
  const parsed = minimist(
    args.map((arg) => arg.replace(/^--(?=.)/, `--${MARK}`)),
    {
      string: ["_", ...options.string.map(mark)],
      boolean: options.boolean.map(mark),
      alias: Object.fromEntries(
        Object.entries(options.alias).map(([from, to]) => [from, mark(to)]),
      ),
      unknown: (arg) =>
        options.unknown(unmark(arg), arg.match(/^--?(.[^=]*)/)?.[1]),
    },
  );
  const flags = [...options.string, ...options.boolean].map((name) => {
    const values = [parsed[mark(name)] ?? []].flat();
    return [name, options.collect.includes(name) ? values : values.at(-1)];
  });
  return { ...Object.fromEntries(flags), _: parsed._.map(unmark) };
}
