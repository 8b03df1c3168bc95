/** What is remembered of an account between looks, and when to look again. */
import { DAY, MINUTE, type Observation } from "./reading.ts";

const MAX_BACKOFF = 15 * MINUTE;

export interface Track {
  latest: Observation;
  /** The last observation that had a reading. */
  lastGood: Observation | null;
  /** How many looks in a row were rate limited. */
  strikes: number;
  /** No request may be made before this local time. */
  holdUntil: number;
}

interface Pacing {
  /** The usual time between looks. A rate limit doubles it, and so on. */
  intervalMs?: number;
  /** The least time between looks, where each one costs money. */
  minIntervalMs?: number;
}

/** Adds an observation to a track, or starts one. */
export function track(
  latest: Observation,
  before?: Track | null,
  { intervalMs = 0, minIntervalMs = 0 }: Pacing = {},
): Track {
  const { error } = latest;
  const strikes = error?.kind === "rate_limit" ? (before?.strikes ?? 0) + 1 : 0;
  const holdMs = Math.max(
    // A request that Deno forbade was never sent, and cost nothing.
    error?.kind === "permission" ? 0 : minIntervalMs,
    Math.min(error?.retryAfterMs ?? 0, DAY),
    strikes && Math.min(intervalMs * 2 ** Math.min(strikes, 16), MAX_BACKOFF),
  );
  return {
    latest,
    lastGood: error ? before?.lastGood ?? null : latest,
    strikes,
    holdUntil: latest.at + holdMs,
  };
}

/** Whether a failure may go away by itself. */
export function isPassing(error: { kind: string } | null): boolean {
  return ["network", "timeout", "rate_limit", "server", "outdated"]
    .includes(error?.kind ?? "");
}
