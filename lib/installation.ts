/** The grants of an installed command, which stand in the shim that starts it. */
import { shellWord } from "./scrub.ts";

/** The only permissions that the product needs. */
export function usualFlags(host = "zenmux.ai"): string[] {
  return [`--allow-net=${host}`, "--allow-read", "--allow-env"];
}

/** The `--allow-*` flags in the text of a shim that `deno install` wrote. */
export function flagsInShim(shim: string): string[] {
  const words = shim.match(
    /(?<=\s)(--allow-\S+|'--allow-([^']|'\\'')*'|"--allow-[^"]*")/g,
  ) ?? [];
  return words.map((word) =>
    word.replace(/^['"]|['"]$/g, "").replaceAll("'\\''", "'")
  );
}

/** One flag of each kind, with every scope. One without a scope covers the others. */
export function mergeFlags(flags: string[]): string[] {
  const kinds = Map.groupBy(
    flags.map((flag) => flag.split(/=(.*)/)),
    ([name]) => name!,
  );
  return [...kinds].map(([name, own]) =>
    own.every(([, scope]) => scope)
      ? `${name}=${[...new Set(own.flatMap(([, scope]) => scope!.split(",")))]}`
      : name
  );
}

/** The command that installs this one again with more flags, if it is installed. */
export function reinstallCommand(more: string[]): string | null {
  const module = Deno.mainModule;
  // `./dev install` leaves a script beside the built file, which outlives the clone.
  const own = decodeURIComponent(module).match(
    /^file:\/\/(.*)\/lib\/zenmux-usage\/zenmux-usage\.js$/,
  )?.[1];
  for (const bin of own ? [`${own}/bin`] : searchPath()) {
    const shim = peek(`${bin}/zenmux-usage`);
    if (!shim?.includes("deno install") || !own && !shim.includes(module)) {
      continue;
    }
    const flags = mergeFlags([...flagsInShim(shim), ...more]);
    const script = `${own}/lib/zenmux-usage/reinstall`;
    const words = own && peek(script) ? [script, ...flags] : [
      ...[
        "deno",
        "install",
        "-g",
        "-f",
        "--root",
        bin.replace(/[/\\]bin[/\\]?$/, ""),
      ],
      ...["--name", "zenmux-usage", ...flags, module],
    ];
    return words.map(shellWord).join(" ");
  }
  return null;
}

function searchPath(): string[] {
  const env = (variable: string) =>
    Deno.permissions.querySync({ name: "env", variable }).state === "granted"
      ? Deno.env.get(variable) ?? ""
      : "";
  return [
    ...env("PATH").split(Deno.build.os === "windows" ? ";" : ":"),
    `${
      env("DENO_INSTALL_ROOT") || `${env("HOME") || env("USERPROFILE")}/.deno`
    }/bin`,
  ];
}

/** A small file's text, if it can be had without a question. */
function peek(path: string): string | null {
  try {
    const mayRead =
      Deno.permissions.querySync({ name: "read", path }).state === "granted";
    return mayRead && Deno.statSync(path).size < 64 * 1024
      ? Deno.readTextFileSync(path)
      : null;
  } catch {
    return null;
  }
}
