/**
 * The status line's cache. It lives in Web Storage, which needs no permission
 * and is shared by all processes, but has no lock and may fail at any time.
 */

const ENTRY = "line:2:";
const CLAIM = "claim:";
const WON = "won";
const MAX_ATTEMPTS = 12;
const KEEP_MS = 8 * 24 * 60 * 60 * 1000;

/** Names an entry after what identifies it, without holding any of that. */
export async function digestOf(identity: unknown): Promise<string> {
  const bytes = new TextEncoder().encode(JSON.stringify(identity));
  return [...new Uint8Array(await crypto.subtle.digest("SHA-256", bytes))]
    .map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** A process's bid to be the one that refreshes an entry. */
interface Claim {
  /**
   * `mine` if no other process has a live claim. `lost` if another has won or
   * began earlier. Otherwise `contested`: the others are about to withdraw.
   */
  standing(): "mine" | "contested" | "lost";
  withdraw(): void;
}

export class LineCache {
  #open: (() => Storage) | null;
  #isPruned = false;

  constructor(open: () => Storage, private readonly now: () => number) {
    this.#open = open;
  }

  /** Whether every use of the storage has worked so far. */
  get works(): boolean {
    return this.#open !== null;
  }

  /**
   * While processes race to create the database, it says "locked" at once, and
   * a moment later works. Any other failure is final: a lock that is really held
   * blocks each call for 5 seconds.
   */
  #use<T>(action: (storage: Storage) => T): T | undefined {
    const start = this.now();
    for (let attempt = 1; this.#open; attempt++) {
      try {
        return action(this.#open());
      } catch (error) {
        const isRace = /locked/.test(String(error)) &&
          this.now() - start < 1000;
        if (!isRace || attempt === MAX_ATTEMPTS) this.#open = null;
        else block(attempt * 2);
      }
    }
  }

  #keys(prefix: string): string[] {
    return (this.#use(Object.keys) ?? []).filter((key) =>
      key.startsWith(prefix)
    );
  }

  read(digest: string): unknown {
    return this.#stored(ENTRY + digest)?.value;
  }

  #stored(key: string): { at: number; value: unknown } | null {
    try {
      return JSON.parse(this.#use((all) => all.getItem(key))!);
    } catch {
      return null;
    }
  }

  /** Stores an entry. The first call also drops those unrefreshed for days. */
  write(digest: string, value: unknown): void {
    const text = JSON.stringify({ at: this.now(), value });
    this.#use((all) => all.setItem(ENTRY + digest, text));
    if (this.#isPruned) return;
    this.#isPruned = true;
    for (const key of this.#keys("line:")) {
      const at = this.#stored(key)?.at ?? 0;
      if (at < this.now() - KEEP_MS) this.#use((all) => all.removeItem(key));
    }
  }

  /**
   * Bids to refresh an entry. Each process writes a key of its own and then
   * looks for the others', so two can never both find themselves alone. The key
   * holds its own end, so that of a killed process blocks nobody for longer.
   */
  claim(digest: string, endsAt: number): Claim {
    const prefix = `${CLAIM}${digest}:`;
    const mine = `${prefix}${this.now()}:${endsAt}:${crypto.randomUUID()}`;
    const remove = (key: string) => this.#use((all) => all.removeItem(key));
    this.#use((all) => all.setItem(mine, ""));
    return {
      standing: () => {
        const rivals = this.#keys(prefix).filter((key) => {
          const [start = 0, end = 0] = key.slice(prefix.length).split(":").map(
            Number,
          );
          const isLive = start - 1000 <= this.now() && this.now() < end;
          if (!isLive) remove(key);
          return isLive && key !== mine;
        });
        if (rivals.length === 0) {
          this.#use((all) => all.setItem(mine, WON));
          return "mine";
        }
        const beatsMine = (key: string) =>
          key < mine || this.#use((all) => all.getItem(key)) === WON;
        return rivals.some(beatsMine) ? "lost" : "contested";
      },
      withdraw: () => remove(mine),
    };
  }
}

/** Sleeps without yielding: Web Storage is synchronous, and so are its users. */
function block(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
