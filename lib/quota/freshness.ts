import type { Failure } from "../errors.ts";
import type { Observation, Observations } from "./reading.ts";

/** How far the figures of one request can be trusted. */
export interface Freshness {
  /** Why the latest request failed. The figures are then an earlier one's. */
  error: Failure | null;
  /** The age of the figures, or `null` when there have never been any. */
  ageMs: number | null;
  /** Whether they are old enough, or outdated by an error, to say so. */
  isStale: boolean;
}

/** `now` is the local time. A reading counts as current for `freshMs`. */
export function freshnessOf(
  { latest: { error }, lastGood }: Observations,
  { now, freshMs }: { now: number; freshMs: number },
): Freshness {
  const ageMs = lastGood && Math.max(0, now - lastGood.at);
  const isStale = ageMs !== null && (error !== null || ageMs > freshMs);
  return { error, ageMs, isStale };
}

/** Turns the local time into the provider's, by a reading if there is one. */
export function providerTime(now: number, by?: Observation | null): number {
  return by?.reading ? by.reading.takenAt + Math.max(0, now - by.at) : now;
}
