/** What is remembered between looks, and the one rule for when to look again. */
import type { Failure } from "../errors.ts";
import { hasLapsed } from "../quota/account_status.ts";
import type { Knowledge, Observation } from "../quota/reading.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";

const MAX_BACKOFF = 15 * MINUTE;

export interface Track extends Knowledge {
  /** How many looks in a row were rate limited. */
  strikes: number;
  /** No request may be made for `holdMs` after the local time `heldAt`. */
  heldAt: number;
  holdMs: number;
}

interface Pacing {
  /** The usual time between looks. A rate limit doubles it, and so on. */
  intervalMs?: number;
  /** The least time between looks, where each one costs money. */
  minIntervalMs?: number;
  /** The local time, from which a hold counts. */
  now?: number;
}

/** Adds an observation to a track, or starts one. */
export function track(
  latest: Observation,
  before?: Track | null,
  { intervalMs = 0, minIntervalMs = 0, now = latest.at }: Pacing = {},
): Track {
  const { error } = latest;
  const strikes = error?.kind === "rate_limit" ? (before?.strikes ?? 0) + 1 : 0;
  return {
    latest,
    lastGood: error ? before?.lastGood ?? null : latest,
    strikes,
    heldAt: now,
    holdMs: Math.max(
      error?.isUnsent ? 0 : minIntervalMs,
      Math.min(error?.retryAfterMs ?? 0, DAY),
      strikes && Math.min(intervalMs * 2 ** Math.min(strikes, 16), MAX_BACKOFF),
    ),
  };
}

/** A track of nothing but a failure, for an account that was not asked. */
export function failedTrack(error: Failure, at: number): Track {
  return track({ at, latencyMs: 0, reading: null, error });
}

/** Whether to ask again: never during a hold, else once it is old or has reset. */
export function isDue(known: Track, now: number, maxAgeMs: number): boolean {
  const { latest: { at, reading }, heldAt, holdMs } = known;
  if (holdMs > 0 && now < heldAt + holdMs) return false;
  const ageMs = Math.max(0, now - at);
  return ageMs >= maxAgeMs ||
    Boolean(reading?.windows.some((one) => hasLapsed(one, reading, ageMs)));
}

/**
 * The track after the clock has jumped by so much. A hold keeps its length. A
 * jump forward may have been a suspend, so it ages the reading.
 */
export function afterJump(known: Track, jumpMs: number): Track {
  const moved = (one: Observation) => ({
    ...one,
    at: one.at + Math.min(jumpMs, 0),
  });
  return {
    ...known,
    latest: moved(known.latest),
    lastGood: known.lastGood && moved(known.lastGood),
    heldAt: known.heldAt + jumpMs,
  };
}

/**
 * A stored track from the future means that the clock was set back, by who knows how
 * much. Its reading is of unknown age and is dropped; its hold starts over.
 */
export function trusted(known: Track | null, now: number): Track | null {
  if (!known || known.heldAt <= now + SECOND) return known;
  if (known.holdMs === 0) return null;
  const error = known.latest.error ?? {
    kind: "timeout",
    message: "The clock was set back, and it is too soon to ask again",
    brief: "clock changed",
    isTransient: true,
  };
  return { ...failedTrack(error, now), holdMs: known.holdMs };
}

/** Gives a stored track if it is whole. Anything else is a miss. */
export function parseTrack(stored: unknown): Track | null {
  const isFigure = (value: unknown) => value === null || Number.isFinite(value);
  const isWhole = ({ at, reading, error }: Observation) =>
    Number.isFinite(at) &&
    (error
      ? typeof error.kind === "string"
      : Number.isFinite(reading!.takenAt) &&
        reading!.alerts.every(({ reason }) => typeof reason === "string") &&
        reading!.windows.every(({ name, usedRatio, resetsAt }) =>
          typeof name === "string" && isFigure(usedRatio) && isFigure(resetsAt)
        ));
  try {
    const entry = stored as Track;
    const { latest, lastGood, heldAt, holdMs } = entry;
    const isGood = Number.isFinite(heldAt + holdMs) && isWhole(latest) &&
      (lastGood ? isWhole(lastGood) : latest.error);
    return isGood ? entry : null;
  } catch {
    return null;
  }
}
