import type { Window } from "./reading.ts";
import { isShort } from "./window_names.ts";

// Below these shares, the first few requests would decide the forecast.
const MIN_ELAPSED = 0.03;
const MIN_USED = 0.05;

/**
 * Work comes in bursts. So a short window may not last if it would run out at
 * this multiple of its average rate.
 */
const BURST_FACTOR = 1.5;

export interface Pace {
  outlook: "lasts" | "may_not_last" | "runs_out";
  /**
   * When the window will be spent, or `null` if that is not before its reset.
   */
  runsOutAt: number | null;
  /** The share that will be used at the reset. */
  finalRatio: number;
}

/** Carries the window's average rate so far forward. `null` is no forecast. */
export function pace(window: Window, takenAt: number): Pace | null {
  const { usedRatio, resetsAt, isSpent, lengthMs } = window;
  if (!lengthMs || usedRatio === null || resetsAt === null) return null;
  // Without the true reset, the window's start is not known.
  if (window.claimedReset !== undefined) return null;
  if (isSpent || usedRatio >= 1 || resetsAt <= takenAt) return null;

  const startedAt = resetsAt - lengthMs;
  const elapsed = takenAt - startedAt;
  if (elapsed / lengthMs < MIN_ELAPSED || usedRatio < MIN_USED) {
    return null;
  }

  const runsOutAt = Math.round(startedAt + elapsed / usedRatio);
  const finalRatio = usedRatio * lengthMs / elapsed;
  if (runsOutAt < resetsAt) {
    return { outlook: "runs_out", runsOutAt, finalRatio };
  }
  const isClose = isShort(window) &&
    usedRatio + (finalRatio - usedRatio) * BURST_FACTOR > 1;
  const outlook = isClose ? "may_not_last" : "lasts";
  return { outlook, runsOutAt: null, finalRatio };
}
