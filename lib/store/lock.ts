import type { Clock } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { WebStore } from "./web_store.ts";

const BEAT_MS = 50;

/**
 * A process's bid to be the only one that does something. Each writes an entry of
 * its own and then looks for the others', so two never both find themselves alone.
 */
export class Claim implements Disposable {
  readonly #prefix: string;
  readonly #mine: string;
  #heart?: ReturnType<typeof setInterval>;

  /** A claim that has been silent for `leaseMs` is taken for a killed process's. */
  constructor(
    private readonly store: WebStore,
    subject: string,
    private readonly terms: { now(): number; leaseMs: number },
  ) {
    this.#prefix = `claim:${subject}:`;
    this.#mine = `${this.#prefix}${terms.now()}:${crypto.randomUUID()}`;
  }

  /**
   * `mine` if no other process has a live claim. `lost` if another has won or
   * began earlier. Otherwise `contested`: the others are about to withdraw.
   */
  bid(): "mine" | "contested" | "lost" {
    this.#beat(false);
    const rivals = this.store.names(this.#prefix).flatMap((name) => {
      // The time is taken first, lest a pause between the two age a live claim.
      const now = this.terms.now();
      const { at = NaN, hasWon = false } = Object(this.store.read(name));
      const isLive =
        Math.max(now - at, at - this.terms.now()) < this.terms.leaseMs;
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
    this.store.write(this.#mine, { at: this.terms.now(), hasWon }, MINUTE);
  }

  [Symbol.dispose](): void {
    clearInterval(this.#heart);
    this.store.remove(this.#mine);
  }
}

/** Runs a short action once no other process is running one for this subject. */
export async function exclusively<T>(
  store: WebStore,
  { subject, clock }: { subject: string; clock: Clock },
  action: () => T,
): Promise<T> {
  // The action does not yield, and so the heart cannot beat during it.
  using claim = new Claim(store, subject, {
    now: clock.now,
    leaseMs: 3 * SECOND,
  });
  while (claim.bid() !== "mine") await clock.sleep(BEAT_MS);
  return action();
}
