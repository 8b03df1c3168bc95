import type { Clock } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";

/** `usage` and `cost` share this many requests a minute. */
const PER_MINUTE = 60;

/** Awaited before each of many requests. `step` says which, for the user. */
export type Throttle = (step: string) => Promise<void>;

/**
 * Gives a function that waits until one more request is within the limit. All
 * accounts count together, since two keys may be one account's.
 */
export function createThrottle({ steady, sleep }: Clock): () => Promise<void> {
  const slots: number[] = [];
  return async () => {
    // The extra second is for requests that arrive closer together than they
    // left.
    const oldest = slots.at(-PER_MINUTE) ?? -Infinity;
    const slot = Math.max(steady(), oldest + MINUTE + SECOND);
    slots.push(slot);
    if (slot > steady()) await sleep(slot - steady());
  };
}
