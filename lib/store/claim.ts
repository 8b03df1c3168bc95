import { MINUTE } from "../time.ts";
import type { WebStore } from "./web_store.ts";

/** A claim that has been silent for so long is a killed process's. */
const LEASE_MS = 500;
const BEAT_MS = 50;

/**
 * A process's bid to be the only one that does something. Each writes an entry of
 * its own and then looks for the others', so two never both find themselves alone.
 */
export class Claim implements Disposable {
  readonly #prefix: string;
  readonly #mine: string;
  #heart?: ReturnType<typeof setInterval>;

  constructor(
    private readonly store: WebStore,
    subject: string,
    private readonly now: () => number,
  ) {
    this.#prefix = `claim:${subject}:`;
    this.#mine = `${this.#prefix}${now()}:${crypto.randomUUID()}`;
  }

  /**
   * `mine` if no other process has a live claim. `lost` if another has won or
   * began earlier. Otherwise `contested`: the others are about to withdraw.
   */
  bid(): "mine" | "contested" | "lost" {
    this.#beat(false);
    const rivals = this.store.names(this.#prefix).flatMap((name) => {
      // The time is taken first, lest a pause between the two age a live claim.
      const now = this.now();
      const { at = NaN, hasWon = false } = Object(this.store.read(name));
      const isLive = now - at < LEASE_MS && at - this.now() < LEASE_MS;
      return isLive && name !== this.#mine ? [hasWon || name < this.#mine] : [];
    });
    if (rivals.length === 0) {
      this.#heart ??= setInterval(() => this.#beat(true), BEAT_MS);
      this.#beat(true);
      return "mine";
    }
    if (!rivals.includes(true)) return "contested";
    this.store.remove(this.#mine);
    return "lost";
  }

  #beat(hasWon: boolean): void {
    this.store.write(this.#mine, { at: this.now(), hasWon }, MINUTE);
  }

  [Symbol.dispose](): void {
    clearInterval(this.#heart);
    this.store.remove(this.#mine);
  }
}
