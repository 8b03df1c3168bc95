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
import { recordOf } from "../json.ts";
import { type Clock, repeat } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { WebStore } from "./web_store.ts";

const RENEW_EVERY_MS = 50;

export class Lock implements Disposable {
  readonly #prefix: string;
  readonly #mine: string;
  #stopRenewing?: () => void;

  constructor(
    private readonly store: WebStore,
    subject: string,
    private readonly options: { now(): number; leaseMs: number },
  ) {
    this.#prefix = `claim:${subject}:`;
    this.#mine = `${this.#prefix}${options.now()}:${crypto.randomUUID()}`;
  }

  /**
   * `contended` means that only later processes want it, and they will
   * withdraw.
   */
  tryAcquire(): "acquired" | "contended" | "busy" {
    const { now, leaseMs } = this.options;
    this.#write(false);
    const others = this.store.names(this.#prefix).flatMap((name) => {
      // The time is read first, so that a delay here cannot expire a live
      // entry.
      const before = now();
      const { at, isHeld } = recordOf(this.store.read(name));
      const isLive = typeof at === "number" &&
        Math.max(before - at, at - now()) < leaseMs;
      if (!isLive || name === this.#mine) return [];
      return [isHeld === true || name < this.#mine];
    });
    if (others.length === 0) {
      this.#stopRenewing ??= repeat(() => this.#write(true), RENEW_EVERY_MS);
      this.#write(true);
      return "acquired";
    }
    if (!others.includes(true)) return "contended";
    this.store.remove(this.#mine);
    return "busy";
  }

  #write(isHeld: boolean): void {
    this.store.write(this.#mine, { at: this.options.now(), isHeld }, MINUTE);
  }

  [Symbol.dispose](): void {
    this.#stopRenewing?.();
    this.store.remove(this.#mine);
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
