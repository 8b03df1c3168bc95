/** Claude Code as a program on the Agent SDK drives it: with JSON on stdin. */
import type { Fixture } from "./fixture.ts";

const STREAM_FLAGS = [
  "--input-format=stream-json",
  "--output-format=stream-json",
  "--verbose",
];

export class Program implements AsyncDisposable {
  readonly #stdin: WritableStreamDefaultWriter<Uint8Array>;
  readonly #ended: Promise<unknown>;

  constructor({ home, program, agent }: Fixture) {
    const child = home.start(
      [program, ...agent.args, ...STREAM_FLAGS],
      "piped",
    );
    this.#stdin = child.stdin.getWriter();
    this.#ended = child.output();
  }

  prompt(content: string): Promise<void> {
    return this.#send({ type: "user", message: { role: "user", content } });
  }

  /** What an editor's Stop button sends. */
  interrupt(): Promise<void> {
    return this.#send({
      type: "control_request",
      request_id: crypto.randomUUID(),
      request: { subtype: "interrupt" },
    });
  }

  #send(message: object): Promise<void> {
    const line = `${JSON.stringify(message)}\n`;
    return this.#stdin.write(new TextEncoder().encode(line));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#stdin.close();
    await this.#ended;
  }
}
