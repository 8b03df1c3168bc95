/**
 * What is kept between runs. Web Storage needs no permission and is shared by
 * all processes, but has no lock and may fail at any time.
 */
import { DAY } from "../time.ts";

// Under `deno run`, the storage may be that of the user's own project too.
const PREFIX = "zenmux-usage:2:";
const MAX_ATTEMPTS = 12;
/** The entry that says when the expired entries were last removed. */
const PRUNED = "pruned";

/** A name for an entry that does not reveal what it was made from. */
export async function digestOf(identity: unknown): Promise<string> {
  const bytes = new TextEncoder().encode(JSON.stringify(identity));
  return [...new Uint8Array(await crypto.subtle.digest("SHA-256", bytes))]
    .map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

export class WebStore {
  #works = true;

  constructor(
    private readonly open: () => Storage,
    private readonly now: () => number,
  ) {}

  /** Whether every use of the storage has worked since the last `retry`. */
  get works(): boolean {
    return this.#works;
  }

  /** Lets a process that runs for hours try a storage that has failed again. */
  retry(): void {
    this.#works = true;
  }

  /**
   * While processes race to create the database, it says "locked" at once, and
   * a moment later works. Any other failure is final: a lock that is really
   * held blocks each call for 5 seconds.
   */
  #use<T>(action: (storage: Storage) => T): T | undefined {
    const start = this.now();
    for (let attempt = 1; this.#works; attempt++) {
      try {
        return action(this.open());
      } catch (error) {
        const isRace = /locked/.test(String(error)) &&
          this.now() - start < 1000;
        if (!isRace || attempt === MAX_ATTEMPTS) this.#works = false;
        else block(attempt * 2);
      }
    }
  }

  /** The names of the entries that start with `start`. */
  names(start: string): string[] {
    // `Object.keys` would also read every value, which takes ten times as long.
    const wanted = PREFIX + start;
    return (this.#use(Object.getOwnPropertyNames) ?? [])
      .filter((key) => key.startsWith(wanted))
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

  /** Removes the expired entries. That reads all, so it is done once a day. */
  prune(): void {
    const last = this.read(PRUNED);
    if (typeof last === "number" && Math.abs(this.now() - last) < DAY) return;
    this.write(PRUNED, this.now());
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
