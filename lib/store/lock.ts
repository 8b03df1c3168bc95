/**
 * A lock between processes, on a storage that has no atomic operation.
 *
 * 1. A process writes an entry of its own, and then reads the others' entries.
 *    So two processes never both find that they are alone.
 * 2. If it is alone, it holds the lock. It renews its entry until it lets go.
 * 3. If another holds the lock or started earlier, it removes its own entry.
 * 4. An entry that is not renewed within the lease is ignored: its process was
 *    killed.
 */
import { isRecord } from "../json.ts";
import type { Clock } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Entry, RecordKind, WebStore } from "./web_store.ts";

const RENEW_EVERY_MS = 50;

interface Claim {
  /** When it was last renewed, on the local clock. */
  at: number;
  isHeld: boolean;
}

const CLAIM: RecordKind<Claim> = {
  key: "claim",
  lifetimeMs: MINUTE,
  isValid: (stored): stored is Claim =>
    isRecord(stored) && typeof stored.at === "number",
};

export class Lock implements Disposable {
  readonly #mine: Entry<Claim>;
  #renewal?: ReturnType<typeof setInterval>;

  constructor(
    private readonly store: WebStore,
    private readonly subject: string,
    private readonly options: { now(): number; leaseMs: number },
  ) {
    // The keys of the claims sort by the time at which each process started.
    const id = `${options.now()}:${crypto.randomUUID()}`;
    this.#mine = store.entry(CLAIM, subject, id);
  }

  /**
   * `contended` means that only later processes want it, and they will
   * withdraw.
   */
  tryAcquire(): "acquired" | "contended" | "busy" {
    const { now, leaseMs } = this.options;
    this.#write(false);
    const others = this.store.entries(CLAIM, this.subject).flatMap((entry) => {
      // The time is read first, so that a delay here cannot expire a live
      // entry.
      const before = now();
      const claim = entry.read();
      if (!claim || entry.key === this.#mine.key) return [];
      const isLive = Math.max(before - claim.at, claim.at - now()) < leaseMs;
      return isLive ? [claim.isHeld || entry.key < this.#mine.key] : [];
    });
    if (others.length === 0) {
      this.#renewal ??= setInterval(() => this.#write(true), RENEW_EVERY_MS);
      this.#write(true);
      return "acquired";
    }
    if (!others.includes(true)) return "contended";
    this.#mine.remove();
    return "busy";
  }

  #write(isHeld: boolean): void {
    this.#mine.write({ at: this.options.now(), isHeld });
  }

  [Symbol.dispose](): void {
    clearInterval(this.#renewal);
    this.#mine.remove();
  }
}

/** Runs a short action while no other process runs one for this subject. */
export async function withLock<T>(
  store: WebStore,
  { subject, clock }: { subject: string; clock: Clock },
  action: () => T,
): Promise<T> {
  // The action is synchronous, so the lease is not renewed while it runs.
  const options = { now: clock.now, leaseMs: 3 * SECOND };
  using lock = new Lock(store, subject, options);
  while (lock.tryAcquire() !== "acquired") await clock.sleep(RENEW_EVERY_MS);
  return action();
}
