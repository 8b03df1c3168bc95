import { safeMessage } from "../keys/redact.ts";
import { toAscii, type View } from "../render/text/view.ts";
import type { Context } from "../runtime/context.ts";

/** The outside world, with a command's ways to print. */
export interface Io extends Context {
  /** The values of each flag that was given, as they were typed. */
  typedFlags: Map<string, string[]>;
  /** Whether the user allows colour at all. */
  allowsColor: boolean;
  /** How stdout wants its text. */
  view(): View;
  /** Prints lines. Gives `false` when the reader has gone. */
  print(lines: string[]): boolean;
  /** Tells the user something on stderr, so that stdout stays clean. */
  tell(message: string): void;
  warn(message: string): void;
  /** Redraws one line on stderr. Gives `false` where that is no terminal. */
  progress(text: string): boolean;
  /** Replaces our symbols by ASCII if that is wanted. The other methods do so too. */
  toCharset(text: string): string;
  /** Reads a variable, or gives `undefined` if Deno does not permit that. */
  optionalEnv(name: string): string | undefined;
}

export function createIo(context: Context, typedFlags: Io["typedFlags"]): Io {
  const cache = new Map<string, string | undefined>();
  function optionalEnv(name: string): string | undefined {
    try {
      if (!cache.has(name)) cache.set(name, context.env(name));
    } catch {
      // This is not cached, because the user may still grant the permission.
    }
    return cache.get(name);
  }
  function toCharset(text: string): string {
    const locale = optionalEnv("LC_ALL") ?? optionalEnv("LC_CTYPE") ??
      optionalEnv("LANG") ?? "";
    return typedFlags.has("ascii") || /\.(?!utf-?8)/i.test(locale)
      ? toAscii(text)
      : text;
  }
  const isDumb = () => optionalEnv("TERM") === "dumb";
  const io: Io = {
    ...context,
    typedFlags,
    allowsColor: !typedFlags.has("no-color"),
    optionalEnv,
    toCharset,
    view() {
      const columns = io.terminal("stdout")?.columns ?? null;
      return {
        columns,
        color: columns !== null && io.allowsColor && !optionalEnv("NO_COLOR") &&
          !isDumb(),
      };
    },
    print: (lines) =>
      io.stdout(toCharset(lines.map((line) => `${line}\n`).join(""))),
    tell: (message) =>
      io.stderr(`zenmux-usage: ${toCharset(safeMessage(message))}\n`),
    warn: (message) => io.tell(`warning: ${message}`),
    progress(text) {
      const isShown = !isDumb() && io.terminal("stderr") !== null;
      if (isShown) io.stderr(`\r${toCharset(text)}\x1b[K`);
      return isShown;
    },
  };
  return io;
}
