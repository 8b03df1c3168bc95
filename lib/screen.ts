/** A full-screen view that is redrawn in place, and the keys that close it. */

/** The terminal, while a command has taken it over. */
export interface Screen {
  /** Settles when the user asks to leave. */
  quit: Promise<void>;
  /** Draws now, rather than at the next tick. */
  redraw(): void;
  /** Gives the terminal back as it was. */
  close(): void;
}

// The alternate screen, without a cursor and without wrapping; and back.
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[?7h\x1b[?25h\x1b[?1049l";
const QUIT_KEYS = new TextEncoder().encode("qQ\x03");

/** Shows the lines that `draw` gives, anew each second and on a resize. */
export function openScreen(
  draw: () => string[],
  write: (text: string) => void,
): Screen {
  const quit = Promise.withResolvers<void>();
  let shown: string[] = [];

  // Only the rows that changed are written, in one go, so nothing flickers.
  function redraw(): void {
    try {
      const lines = draw();
      const count = Math.max(lines.length, shown.length);
      write(
        Array.from(
          { length: count },
          (_, row) =>
            lines[row] === shown[row]
              ? ""
              : `\x1b[${row + 1}H\x1b[K${lines[row] ?? ""}`,
        ).join(""),
      );
      shown = lines;
    } catch (error) {
      quit.reject(error);
    }
  }

  function resize(): void {
    shown = [];
    write("\x1b[2J");
    redraw();
  }

  const leave = () => quit.resolve();
  const signals: [Deno.Signal, () => void][] = [["SIGINT", leave]];
  if (Deno.build.os !== "windows") {
    signals.push(["SIGTERM", leave], ["SIGWINCH", resize]);
  }
  for (const listener of signals) Deno.addSignalListener(...listener);

  const hasKeyboard = Deno.stdin.isTerminal();
  if (hasKeyboard) {
    Deno.stdin.setRaw(true);
    quitKey().then(leave, leave);
  }
  const ticker = setInterval(redraw, 1000);
  write(ENTER);
  redraw();

  return {
    quit: quit.promise,
    redraw,
    close() {
      clearInterval(ticker);
      for (const listener of signals) Deno.removeSignalListener(...listener);
      write(LEAVE);
      if (hasKeyboard) Deno.stdin.setRaw(false);
    },
  };
}

async function quitKey(): Promise<void> {
  const typed = new Uint8Array(64);
  while (await Deno.stdin.read(typed.fill(0)) !== null) {
    if (typed.some((key) => QUIT_KEYS.includes(key))) return;
  }
}
