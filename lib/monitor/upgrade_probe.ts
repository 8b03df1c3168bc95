/**
 * Reads what releases 0.2 and 0.3 cached of a probe. Their other cache entries
 * are dropped, but a probe costs money, so its 15 minutes must be kept.
 */
import type { Failure } from "../errors.ts";
import type { Notice, Observation, Reading } from "../quota/reading.ts";
import { describeWindow } from "../readers/anthropic.ts";
import type { PollState } from "./poll_state.ts";

interface OldObservation extends Omit<Observation, "reading" | "error"> {
  reading: Omit<Reading, "notices"> & { alerts: Notice[] } | null;
  error: Omit<Failure, "isTransient"> & { isPassing: boolean } | null;
}

interface OldState {
  latest: OldObservation;
  lastGood: OldObservation | null;
  strikes: number;
  heldAt: number;
  holdMs: number;
}

/** The entry in today's form, which the caller must still check. */
export function upgradeProbe(stored: unknown): PollState | null {
  try {
    const old = stored as OldState;
    return {
      latest: upgradeObservation(old.latest),
      lastGood: old.lastGood && upgradeObservation(old.lastGood),
      rateLimitCount: old.strikes,
      cooldownFrom: old.heldAt,
      cooldownMs: old.holdMs,
    };
  } catch {
    return null;
  }
}

function upgradeObservation(old: OldObservation): Observation {
  const { at, latencyMs, reading, error } = old;
  return {
    at,
    latencyMs,
    reading: reading && {
      ...reading,
      notices: reading.alerts,
      windows: reading.windows.map((window) => ({
        ...window,
        ...describeWindow(window.name),
      })),
    },
    error: error && { ...error, isTransient: error.isPassing },
  };
}
