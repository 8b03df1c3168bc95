/** The two clocks, in milliseconds. */
export interface Clock {
  /** The time since the epoch. Anyone may set it, either way. */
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
