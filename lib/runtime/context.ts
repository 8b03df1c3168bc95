/** The outside world as one value, so that tests can replace it. */
import { type Permission, systemReason } from "../errors.ts";
import { type Clock, SYSTEM_CLOCK } from "./clock.ts";
import { guardedFetch } from "./guarded_fetch.ts";
import { readEnv, requestPermission } from "./permissions.ts";
import { readStdin } from "./read_stdin.ts";
import type { Screen } from "./screen.ts";

/** Streams, terminal facts, the clock, HTTP and storage. */
export interface Context extends Clock {
  /** Reads an environment variable. An empty one counts as unset. */
  env(name: string): string | undefined;
  /**
   * Reads stdin until it ends, holds a whole JSON object, or `timeoutMs` has
   * passed. Gives `null` if it is a terminal.
   */
  stdin(timeoutMs: number): Promise<string> | string | null;
  /** Writes to stdout. Gives `false` when the reader has gone. */
  stdout(text: string): boolean;
  stderr(text: string): void;
  /** The size of the terminal behind a stream, or `null` if it is none. */
  terminal(stream: "stdout" | "stderr"): TerminalSize | null;
  /** Takes over the terminal, and keeps it showing what `draw` gives. */
  openScreen(draw: (size: TerminalSize) => string[]): Promise<Screen>;
  /**
   * Lets Deno ask for a permission, and says whether it was granted. It asks
   * only if someone is at the terminal.
   */
  askPermission(permission: Permission): boolean;
  /**
   * Resolves when the process is asked to stop, by a signal or by the end of
   * its parent. From the first call on, such a signal no longer ends the
   * process.
   */
  stopRequest(): Promise<void>;
  fetch(url: URL, init: RequestInit): Promise<Response>;
  /** Web Storage. This call, and any use of its result, may throw. */
  storage(): Storage;
  /** The program's own file if `deno compile` made it, and else `null`. */
  binaryPath: string | null;
}

interface TerminalSize {
  columns: number;
  rows: number;
}

/** The real outside world. */
export function createContext(): Context {
  const parent = Deno.ppid;
  let stopRequest: Promise<void> | undefined;
  const stdout = (text: string) => write(Deno.stdout, text);
  return {
    env: readEnv,
    stdin: (ms) => Deno.stdin.isTerminal() ? null : readStdin(ms),
    stdout,
    stderr: (text) => void write(Deno.stderr, text),
    terminal: (stream) => Deno[stream].isTerminal() ? terminalSize() : null,
    async openScreen(draw) {
      const { openScreen } = await import("./screen.ts");
      return openScreen(() => draw(terminalSize()), stdout);
    },
    ...SYSTEM_CLOCK,
    askPermission: (permission) =>
      Deno.stdin.isTerminal() && Deno.stderr.isTerminal() &&
      requestPermission(permission),
    stopRequest: () => stopRequest ??= watchForStop(parent),
    fetch: guardedFetch,
    storage: () => localStorage,
    binaryPath: Deno.build.standalone ? Deno.execPath() : null,
  };
}

function watchForStop(parent: number): Promise<void> {
  const signals: Deno.Signal[] = Deno.build.os === "windows"
    ? ["SIGINT", "SIGBREAK"]
    : ["SIGINT", "SIGTERM", "SIGHUP"];
  return new Promise((resolve) => {
    for (const signal of signals) Deno.addSignalListener(signal, resolve);
    // Some agents signal only the shell that started us.
    const timer = setInterval(() => {
      if (Deno.ppid !== parent) resolve();
    }, 250);
    Deno.unrefTimer(timer);
  });
}

interface Sink {
  writeSync(bytes: Uint8Array): number;
}

/** Writes all of the text, which one call to `writeSync` may not. */
export function writeAll(sink: Sink, text: string): void {
  let rest = new TextEncoder().encode(text);
  while (rest.length > 0) rest = rest.subarray(sink.writeSync(rest));
}

function write(stream: Sink, text: string): boolean {
  try {
    writeAll(stream, text);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return false;
    throw new Error(
      `Cannot write the output: ${systemReason(error)}. Check where it goes`,
    );
  }
}

/** A terminal that does not know its size reports 0 by 0. */
function terminalSize(): TerminalSize {
  const { columns, rows } = Deno.consoleSize();
  return { columns: columns || 80, rows: rows || 24 };
}
