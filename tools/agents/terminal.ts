/** An agent at a real terminal, in tmux. */
import type { Home } from "./home.ts";

const TIME_LIMIT_MS = 60_000;

export class Terminal implements AsyncDisposable {
  constructor(private readonly home: Home) {}

  async start(command: string[]): Promise<void> {
    await this.#tmux("new", "-d", "-x", "120", "-y", "50", ...command);
  }

  /** Types a line. An agent would take Enter in the same burst as a paste. */
  async type(line: string): Promise<void> {
    await this.#tmux("send-keys", "-l", line);
    await sleep(700);
    await this.press("Enter");
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      await this.#tmux("send-keys", key);
      await sleep(400);
    }
  }

  screen(): Promise<string> {
    return this.#tmux("capture-pane", "-pJ");
  }

  async shows(pattern: RegExp): Promise<void> {
    const isShown = async () => pattern.test(await this.screen());
    await until(isShown, `The screen never showed ${pattern}`);
  }

  #tmux(...args: string[]): Promise<string> {
    return this.home.output(["tmux", "-u", "-S", "../tmux", ...args]);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#tmux("kill-server").catch(() => {});
  }
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Waits for a condition, and fails with this message if it never holds. */
export async function until(
  condition: () => unknown,
  message: string,
): Promise<void> {
  const deadline = Date.now() + TIME_LIMIT_MS;
  while (!await condition()) {
    if (Date.now() > deadline) throw new Error(message);
    await sleep(250);
  }
}
