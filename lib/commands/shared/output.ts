/** Where a command's text goes. */
import type { Context } from "../../context.ts";
import type { View } from "../../render/view.ts";
import { safeMessage } from "../../scrub.ts";
import type { Input } from "./input.ts";

/** How stdout wants its text. */
export function viewOf(input: Input, context: Context): View {
  const columns = context.terminal("stdout")?.columns ?? null;
  const color = columns !== null && !input.has("no-color") &&
    !context.env("NO_COLOR") && context.env("TERM") !== "dumb";
  return { columns, color };
}

/** Prints lines. Gives `false` when the reader has gone. */
export function printLines(context: Context, lines: string[]): boolean {
  return context.stdout(lines.map((line) => `${line}\n`).join(""));
}

/** Tells the user something on stderr, so that stdout stays clean. */
export function tell(context: Context, message: string): void {
  context.stderr(`zenmux-usage: ${safeMessage(message)}\n`);
}

export function warn(context: Context, message: string): void {
  tell(context, `warning: ${message}`);
}
