/** The two clocks, in milliseconds. */
export interface Clock {
  /** The time since the epoch. It can be set forward or back at any time. */
  now(): number;
  /** A count that only runs forward, and may stand still during a suspend. */
  steady(): number;
  sleep(ms: number): Promise<void>;
}

export const SYSTEM_CLOCK: Clock = {
  now: () => Date.now(),
  steady: () => Math.round(performance.now()),
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
};

/** Sleeps without yielding, for code that is synchronous. */
export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Rejects with `TimedOut` if the promise is still pending after `ms`. */
export function withTimeout<T>(pending: Promise<T>, ms: number): Promise<T> {
  return new Promise((resolve, reject) => {
    AbortSignal.timeout(ms).onabort = () => reject(new Deno.errors.TimedOut());
    pending.then(resolve, reject);
  });
}
