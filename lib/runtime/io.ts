import type { Context } from "./context.ts";

/** What a renderer knows of the place where its text goes. */
export interface View {
  /** The terminal's width, or `null` in a pipe. */
  columns: number | null;
  color: boolean;
}

/** The outside world, with a command's ways to print. */
export interface Io extends Context {
  /** The values of each flag that was given, as they were typed. */
  typedFlags: Map<string, string[]>;
  /** Whether the user allows colour at all. */
  allowsColor(): boolean;
  /** How stdout wants its text. */
  view(): View;
  /** Prints lines. Gives `false` when the reader has gone. */
  print(lines: string[]): boolean;
  /** Tells the user something on stderr, so that stdout stays clean. */
  tell(message: string): void;
  warn(message: string): void;
  /** Redraws one line on stderr. Gives `false` where that is no terminal. */
  progress(text: string): boolean;
  /**
   * Replaces our symbols by ASCII if that is wanted. The other methods do so
   * too.
   */
  toCharset(text: string): string;
  /** Reads a variable, or gives `undefined` if Deno does not permit that. */
  optionalEnv(name: string): string | undefined;
}
