import { eventually } from "./checks.ts";
import { type Sandbox, textOf } from "./sandbox.ts";

/** A real terminal of 30 rows, on a server of its own in the sandbox. */
export class Tmux implements AsyncDisposable {
  readonly #socket = `tmux-${crypto.randomUUID().slice(0, 8)}`;

  private constructor(private readonly box: Sandbox) {}

  static async open(
    box: Sandbox,
    command: string[],
    columns = 120,
  ): Promise<Tmux> {
    const tmux = new Tmux(box);
    await tmux.run("new", "-d", "-x", String(columns), "-y", "30", ...command);
    return tmux;
  }

  async run(...args: string[]): Promise<string> {
    const child = this.box.program("tmux", ["-u", "-S", this.#socket, ...args]);
    return textOf(await child.output()).stdout;
  }

  /** Waits until the screen matches, and gives it. */
  async shows(pattern: RegExp): Promise<string> {
    let screen = "";
    await eventually(async () =>
      pattern.test(
        screen = await this.run("capture-pane", "-pJ").then((text) =>
          text.replace(/ +$/gm, "")
        ),
      )
    )
      .catch(() => Promise.reject(new Error(`No ${pattern} in:\n${screen}`)));
    return screen;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.run("kill-server");
  }
}
