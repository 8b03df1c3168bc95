import { safeMessage } from "../keys/redact.ts";
import { toAscii } from "../render/text/to_ascii.ts";
import type { View } from "../render/text/view.ts";
import type { Context } from "../runtime/context.ts";

/** The outside world, with the ways in which a command speaks. */
export interface Io extends Context {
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
  /** Puts our glyphs in ASCII, where that is wanted. The other methods do so too. */
  spell(text: string): string;
  /** A variable that only affects the look, and is no reason to ask for a grant. */
  hint(name: string): string | undefined;
}

export function createIo(
  context: Context,
  style: { color: boolean; ascii: boolean },
): Io {
  const hints = new Map<string, string | undefined>();
  function hint(name: string): string | undefined {
    try {
      if (!hints.has(name)) hints.set(name, context.env(name));
    } catch {
      // The refusal is not kept, since Deno may yet be asked for the variables.
    }
    return hints.get(name);
  }
  function spell(text: string): string {
    const locale = hint("LC_ALL") ?? hint("LC_CTYPE") ?? hint("LANG") ?? "";
    return style.ascii || /\.(?!utf-?8)/i.test(locale) ? toAscii(text) : text;
  }
  const isDumb = () => hint("TERM") === "dumb";
  const io: Io = {
    ...context,
    allowsColor: style.color,
    hint,
    spell,
    view() {
      const columns = io.terminal("stdout")?.columns ?? null;
      return {
        columns,
        color: columns !== null && style.color && !hint("NO_COLOR") &&
          !isDumb(),
      };
    },
    print: (lines) =>
      io.stdout(spell(lines.map((line) => `${line}\n`).join(""))),
    tell: (message) =>
      io.stderr(`zenmux-usage: ${spell(safeMessage(message))}\n`),
    warn: (message) => io.tell(`warning: ${message}`),
    progress(text) {
      const isShown = !isDumb() && io.terminal("stderr") !== null;
      if (isShown) io.stderr(`\r${spell(text)}\x1b[K`);
      return isShown;
    },
  };
  return io;
}
