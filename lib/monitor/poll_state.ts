/**
 * What is remembered between polls, and the one rule for when to poll again.
 */
import type { Transport } from "../client/send.ts";
import type { Failure } from "../errors.ts";
import { PROVIDERS } from "../providers/table.ts";
import { SPENDING_INTERVAL } from "../quota/budget.ts";
import {
  hasReset,
  isBudget,
  type Observation,
  type Observations,
} from "../quota/reading.ts";
import { readerOf, type Source } from "../readers/reader_of.ts";
import type { Clock } from "../runtime/clock.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";
import { attempt } from "./attempt.ts";

const MAX_BACKOFF = 15 * MINUTE;

export interface PollState extends Observations {
  /** How many polls in a row were rate limited. */
  rateLimitCount: number;
  /**
   * No request may be made for `cooldownMs` after the local time
   * `cooldownFrom`.
   */
  cooldownFrom: number;
  cooldownMs: number;
  /** The time limit of the latest request, if that went through the cache. */
  timeoutMs?: number;
}

/** For how long an observation is reused, in ms. It may depend on its data. */
export type AgeLimit = number | ((latest: Observation) => number);

interface Intervals {
  /** The usual time between polls. Each rate limit in a row doubles it. */
  intervalMs?: number;
  /** The least time between polls. */
  minIntervalMs?: number;
  /**
   * Whether a `Retry-After` that is shorter than `minIntervalMs` is followed.
   * That is safe, because a refused request costs nothing.
   */
  isWaiting?: boolean;
  /** The local time, from which a cooldown counts. */
  now?: number;
}

/** The least time between two requests of this source. */
export function minIntervalOf({ account, subject }: Source): number {
  return subject === "spending"
    ? SPENDING_INTERVAL
    : PROVIDERS[account.provider].minIntervalMs;
}

/** The state after one more observation. */
export function nextState(
  latest: Observation,
  before?: PollState | null,
  { intervalMs = 0, minIntervalMs = 0, isWaiting, now = latest.at }: Intervals =
    {},
): PollState {
  const { error } = latest;
  const retryAfterMs = retryAfterOf(latest);
  const rateLimitCount = error?.kind === "rate_limit"
    ? (before?.rateLimitCount ?? 0) + 1
    : 0;
  const backoffMs = Math.min(
    intervalMs * 2 ** Math.min(rateLimitCount, 16),
    MAX_BACKOFF,
  );
  // A new day has no figure of the spending yet, so it is asked for at once.
  const leastMs = Math.min(minIntervalMs, timeToNewDay(latest));
  return {
    latest,
    lastGood: error ? before?.lastGood ?? null : latest,
    rateLimitCount,
    cooldownFrom: now,
    cooldownMs: Math.max(
      error?.isUnsent || isWaiting && retryAfterMs ? 0 : leastMs,
      Math.min(retryAfterMs, DAY),
      rateLimitCount > 0 ? backoffMs : 0,
    ),
  };
}

/** It is `Infinity` unless this is a reading of the spending. */
function timeToNewDay({ reading }: Observation): number {
  if (!reading) return Infinity;
  const resets = reading.windows.filter(isBudget)
    .flatMap(({ resetsAt }) => resetsAt ?? []);
  return Math.min(...resets) - reading.takenAt;
}

/** The wait that the server asked for, in ms, or 0. */
export function retryAfterOf({ error, reading }: Observation): number {
  return (error ?? reading)?.retryAfterMs ?? 0;
}

/**
 * The state for a reader that cannot wait out our own backoff. It may ask once
 * a minute, but no sooner than the server and the source allow.
 */
export function withShortBackoff(known: PollState, source: Source): PollState {
  const leastMs = Math.max(
    MINUTE,
    retryAfterOf(known.latest),
    minIntervalOf(source),
  );
  return { ...known, cooldownMs: Math.min(known.cooldownMs, leastMs) };
}

/**
 * The state for a reader with this time limit. If the latest request ran into a
 * shorter limit, it shows nothing to this reader, who may ask at once.
 */
export function withoutEarlyTimeout(
  known: PollState,
  timeoutMs: number,
): PollState | null {
  const isEarly = known.latest.error?.kind === "timeout" &&
    known.timeoutMs !== undefined && known.timeoutMs < timeoutMs;
  if (!isEarly) return known;
  return known.lastGood && nextState(known.lastGood);
}

/** A state that holds only a failure, for an account that was not polled. */
export function failedState(error: Failure, at: number): PollState {
  return nextState({ at, latencyMs: 0, reading: null, error });
}

/**
 * Whether the cooldown is over, and the reading is old or a window has reset.
 */
export function isDue(
  known: PollState,
  now: number,
  maxAge: AgeLimit,
): boolean {
  const { latest: { at, reading }, cooldownFrom, cooldownMs } = known;
  if (cooldownMs > 0 && now < cooldownFrom + cooldownMs) return false;
  const ageMs = Math.max(0, now - at);
  const maxAgeMs = typeof maxAge === "number" ? maxAge : maxAge(known.latest);
  return ageMs >= maxAgeMs ||
    Boolean(reading?.windows.some((one) => hasReset(one, reading, ageMs)));
}

/**
 * The state after the clock has jumped by `jumpMs`. A cooldown keeps its
 * length. A jump forward may have been a suspend, so it ages the reading.
 */
export function afterClockJump(known: PollState, jumpMs: number): PollState {
  const back = Math.min(jumpMs, 0);
  const moved = (one: Observation) => ({ ...one, at: one.at + back });
  return {
    ...known,
    latest: moved(known.latest),
    lastGood: known.lastGood && moved(known.lastGood),
    cooldownFrom: known.cooldownFrom + jumpMs,
  };
}

/**
 * A stored state from the future means that the clock was set back. Its reading
 * has an unknown age and is discarded, and its cooldown starts again.
 */
export function afterClockSetBack(
  known: PollState | null,
  now: number,
): PollState | null {
  if (!known || known.cooldownFrom <= now + SECOND) return known;
  if (known.cooldownMs === 0) return null;
  const error = known.latest.error ?? {
    kind: "timeout",
    message: "The clock was set back, and it is too soon to ask again",
    brief: "clock changed",
    isTransient: true,
  };
  return { ...failedState(error, now), cooldownMs: known.cooldownMs };
}

export function isPollState(stored: unknown): stored is PollState {
  const isFigure = (value: unknown) => value === null || Number.isFinite(value);
  const isValid = ({ at, reading, error }: Observation) =>
    Number.isFinite(at) &&
    (error
      ? typeof error.kind === "string"
      : reading !== null && Number.isFinite(reading.takenAt) &&
        reading.notices.every(({ reason }) => typeof reason === "string") &&
        reading.windows.every(({ name, usedRatio, resetsAt }) =>
          typeof name === "string" && isFigure(usedRatio) && isFigure(resetsAt)
        ));
  try {
    const { latest, lastGood, cooldownFrom, cooldownMs } = stored as PollState;
    return Number.isFinite(cooldownFrom + cooldownMs) &&
      isValid(latest) &&
      (lastGood ? isValid(lastGood) : Boolean(latest.error));
  } catch {
    return false;
  }
}

/** Makes one request. A failure is part of the result, not thrown. */
export async function observe(
  source: Source,
  { transport, before }: { transport: Transport; before?: PollState | null },
  clock: Clock,
): Promise<Observation> {
  const read = await readerOf(source);
  const previous = before?.lastGood?.reading;
  return attempt(() => read({ transport, now: clock.now, previous }), clock);
}
