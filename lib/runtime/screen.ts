/** A full-screen view that is redrawn in place, and the keys that close it. */
import { isDenoAtLeast } from "../version.ts";
import { envIfAllowed } from "./installation.ts";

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

const CTRL_Z = 0x1a;

/** The signals that can be caught, and that would otherwise end the process. */
const FATAL_SIGNALS =
  "INT TERM HUP QUIT BREAK ABRT ALRM VTALRM PROF USR1 USR2 XCPU XFSZ IO PWR STKFLT SYS TRAP"
    .split(" ");

/** Shows the lines that `draw` gives, anew each second and on a resize. */
export function openScreen(
  draw: () => string[],
  write: (text: string) => void,
): Screen {
  const quit = Promise.withResolvers<void>();
  const scope = suspendScope();
  let shown: string[] = [];

  // Only the rows that changed are written, in one go, so nothing flickers.
  function redraw(): void {
    try {
      const lines = draw();
      let changes = "";
      for (let row = 0; row < Math.max(lines.length, shown.length); row++) {
        if (lines[row] === shown[row]) continue;
        changes += `\x1b[${row + 1}H\x1b[K${lines[row] ?? ""}`;
      }
      write(changes);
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

  function enter(): void {
    if (hasKeyboard) {
      Deno.stdin.setRaw(true, { cbreak: scope === "job" });
    }
    write(ENTER);
    resize();
  }

  function leave(): void {
    write(LEAVE);
    if (hasKeyboard) Deno.stdin.setRaw(false);
  }

  /**
   * After a signal the shell may have the terminal already, and sets its own
   * mode.
   */
  function suspend(cause: "key" | "signal"): void {
    if (cause === "key") leave();
    else write(LEAVE);
    Deno.kill(Deno.pid, "SIGSTOP");
    enter();
  }

  const end = () => quit.resolve();
  const listeners = [
    ...FATAL_SIGNALS.map((name) => [`SIG${name}`, end]),
    ["SIGWINCH", resize],
    ...scope ? [["SIGTSTP", () => suspend("signal")]] : [],
  ] as [Deno.Signal, () => void][];
  const signals = listeners.filter((listener) => {
    try {
      Deno.addSignalListener(...listener);
      return true;
    } catch {
      return false; // This system has no such signal.
    }
  });

  const hasKeyboard = Deno.stdin.isTerminal();
  const ticker = setInterval(redraw, 1000);
  enter();
  if (hasKeyboard) quitKey(() => scope && suspend("key")).then(end, end);

  return {
    quit: quit.promise,
    redraw,
    close() {
      clearInterval(ticker);
      leave();
      for (const listener of signals) Deno.removeSignalListener(...listener);
    },
  };
}

/**
 * Which processes Ctrl-Z must stop. We may stop only ourselves, but a task
 * runner has to stop with us, so under one the terminal signals the whole job.
 */
function suspendScope(): "self" | "job" | null {
  // An older Deno wants --allow-run even for a signal to itself.
  if (Deno.build.os === "windows" || !isDenoAtLeast(2, 9)) return null;
  // `deno task` never stops, so the shell would not get the terminal back.
  if (envIfAllowed("npm_config_user_agent")?.startsWith("deno/")) return null;
  return envIfAllowed("INIT_CWD") ? "job" : "self";
}

async function quitKey(suspend: () => void): Promise<void> {
  const typed = new Uint8Array(64);
  while (await Deno.stdin.read(typed.fill(0)) !== null) {
    if (typed.some((key) => QUIT_KEYS.includes(key))) return;
    if (typed.includes(CTRL_Z)) suspend();
  }
}
