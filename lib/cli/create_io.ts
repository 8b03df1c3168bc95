import { safeMessage } from "../keys/redact.ts";
import { toAscii } from "../render/text/view.ts";
import type { Context } from "../runtime/context.ts";
import type { Io } from "../runtime/io.ts";

export function createIo(
  context: Context,
  typedFlags: Io["typedFlags"],
): Io {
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
    allowsColor: () => !typedFlags.has("no-color") && !optionalEnv("NO_COLOR"),
    optionalEnv,
    toCharset,
    view() {
      const columns = io.terminal("stdout")?.columns ?? null;
      return {
        columns,
        color: columns !== null && io.allowsColor() &&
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
