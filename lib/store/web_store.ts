/**
 * What is kept between runs. Web Storage needs no permission and is shared by
 * all processes, but has no lock and may fail at any time.
 */
import { recordOf } from "../json.ts";
import { sleepSync } from "../runtime/clock.ts";
import { DAY } from "../time.ts";

// Under `deno run`, the storage may be that of the user's own project too.
const PREFIX = "zenmux-usage:2:";
const MAX_ATTEMPTS = 12;

/** One kind of record. docs/architecture.md lists them all. */
export interface RecordKind<T> {
  /** The start of its keys. The ids of a record follow, each after a colon. */
  key: string;
  /** For how long a record lives after it was last written. */
  lifetimeMs: number;
  /** Whether a stored value has its shape. Any other counts as absent. */
  isValid(stored: unknown): stored is T;
}

/** The place of one record in the storage. */
export interface Entry<T> {
  key: string;
  /** Gives `undefined` if the record is absent, expired or not valid. */
  read(): T | undefined;
  write(value: T): void;
  remove(): void;
}

/** It exists for a day after the expired records were removed. */
const PRUNED: RecordKind<number> = {
  key: "pruned",
  lifetimeMs: DAY,
  isValid: (stored) => typeof stored === "number",
};

/** An id for a record that does not reveal what it was made from. */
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
        else sleepSync(attempt * 2);
      }
    }
  }

  entry<T>(kind: RecordKind<T>, ...ids: string[]): Entry<T> {
    return this.#entryAt(kind, [kind.key, ...ids].join(":"));
  }

  /** The entries whose ids start with these. Some may have expired. */
  entries<T>(kind: RecordKind<T>, ...ids: string[]): Entry<T>[] {
    return this.#keys([kind.key, ...ids, ""].join(":"))
      .map((key) => this.#entryAt(kind, key));
  }

  /** Removes the expired records. That reads all, so it is done once a day. */
  prune(): void {
    const pruned = this.entry(PRUNED);
    if (pruned.read() !== undefined) return;
    pruned.write(this.now());
    for (const key of this.#keys("")) {
      if (this.#read(key) === undefined) this.#remove(key);
    }
  }

  #entryAt<T>(kind: RecordKind<T>, key: string): Entry<T> {
    return {
      key,
      read: () => {
        const stored = this.#read(key);
        return kind.isValid(stored) ? stored : undefined;
      },
      write: (value) => this.#write(key, value, kind.lifetimeMs),
      remove: () => this.#remove(key),
    };
  }

  #keys(start: string): string[] {
    // `Object.keys` would also read every value, which takes ten times as long.
    const wanted = PREFIX + start;
    return (this.#use(Object.getOwnPropertyNames) ?? [])
      .filter((key) => key.startsWith(wanted))
      .map((key) => key.slice(PREFIX.length));
  }

  #read(key: string): unknown {
    return this.#liveRecord(key)?.value;
  }

  #liveRecord(key: string): { writtenAt: number; value: unknown } | undefined {
    try {
      const text = this.#use((all) => all.getItem(PREFIX + key));
      const { at, until, value } = recordOf(JSON.parse(text ?? "null"));
      if (typeof until !== "number" || until <= this.now()) return undefined;
      return { writtenAt: typeof at === "number" ? at : 0, value };
    } catch {
      return undefined;
    }
  }

  #write(key: string, value: unknown, lifetimeMs: number): void {
    const at = this.now();
    const text = JSON.stringify({ at, until: at + lifetimeMs, value });
    this.#use((all) => {
      try {
        all.setItem(PREFIX + key, text);
      } catch (error) {
        if ((error as Error).name !== "QuotaExceededError") throw error;
        this.#removeOlderHalf();
        all.setItem(PREFIX + key, text);
      }
    });
  }

  /** Makes room in a full storage. Expired records count as the oldest. */
  #removeOlderHalf(): void {
    const records = this.#keys("")
      .map((key) => ({ key, at: this.#liveRecord(key)?.writtenAt ?? -1 }))
      .sort((a, b) => a.at - b.at);
    const older = records.slice(0, Math.ceil(records.length / 2));
    for (const { key } of older) this.#remove(key);
  }

  #remove(key: string): void {
    this.#use((all) => all.removeItem(PREFIX + key));
  }
}
