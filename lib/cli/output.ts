import type { Context } from "../context.ts";
import type { View } from "../render/view.ts";
import { safeMessage } from "../scrub.ts";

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
}

export function createIo(context: Context, style: { color: boolean }): Io {
  const io: Io = {
    ...context,
    allowsColor: style.color,
    view() {
      const columns = io.terminal("stdout")?.columns ?? null;
      const color = columns !== null && style.color && !io.env("NO_COLOR") &&
        io.env("TERM") !== "dumb";
      return { columns, color };
    },
    print: (lines) => io.stdout(lines.map((line) => `${line}\n`).join("")),
    tell: (message) => io.stderr(`zenmux-usage: ${safeMessage(message)}\n`),
    warn: (message) => io.tell(`warning: ${message}`),
  };
  return io;
}
