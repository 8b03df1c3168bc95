/**
 * What is kept between runs. Web Storage needs no permission and is shared by
 * all processes, but has no lock and may fail at any time.
 */
import { DAY } from "../time.ts";

// Under `deno run`, the storage may be that of the user's own project too.
const PREFIX = "zenmux-usage:2:";
const MAX_ATTEMPTS = 12;

/** A name for an entry that does not reveal what it was made from. */
export async function digestOf(identity: unknown): Promise<string> {
  const bytes = new TextEncoder().encode(JSON.stringify(identity));
  return [...new Uint8Array(await crypto.subtle.digest("SHA-256", bytes))]
    .map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

export class WebStore {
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
   * a moment later works. Any other failure is final: a lock that is really
   * held blocks each call for 5 seconds.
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

  /** The names of the entries that start with `start`. */
  names(start: string): string[] {
    return (this.#use(Object.keys) ?? [])
      .filter((key) => key.startsWith(PREFIX + start))
      .map((key) => key.slice(PREFIX.length));
  }

  /** The value, or `undefined`. It is for the caller to check its shape. */
  read(name: string): unknown {
    return this.#entry(name)?.value;
  }

  #entry(name: string): { until: number; value: unknown } | null {
    try {
      const text = this.#use((all) => all.getItem(PREFIX + name));
      return JSON.parse(text ?? "null");
    } catch {
      return null;
    }
  }

  /**
   * Stores a value, which {@linkcode prune} keeps for `keepMs`. If the storage
   * is full, the expired entries are removed first.
   */
  write(name: string, value: unknown, keepMs: number = 8 * DAY): void {
    const text = JSON.stringify({ until: this.now() + keepMs, value });
    this.#use((all) => {
      try {
        all.setItem(PREFIX + name, text);
      } catch (error) {
        if ((error as Error).name !== "QuotaExceededError") throw error;
        this.#removeExpired();
        all.setItem(PREFIX + name, text);
      }
    });
  }

  remove(name: string): void {
    this.#use((all) => all.removeItem(PREFIX + name));
  }

  /** Removes the expired entries. It does so once in a run. */
  prune(): void {
    if (this.#isPruned) return;
    this.#isPruned = true;
    this.#removeExpired();
  }

  #removeExpired(): void {
    for (const name of this.names("")) {
      const until = this.#entry(name)?.until ?? 0;
      if (!(until > this.now())) this.remove(name);
    }
  }
}

/**
 * Sleeps without yielding: Web Storage is synchronous, and so are its users.
 */
function block(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
