import { DAY, HOUR } from "../time.ts";
import { spanOf, type Window } from "./reading.ts";

const LENGTHS = { "5h": 5 * HOUR, "7d": 7 * DAY };

// Below these shares, the first few requests would decide the forecast.
const MIN_ELAPSED = 0.03;
const MIN_USED = 0.05;

export interface Pace {
  /** When the window will be spent, or `null` if it lasts until its reset. */
  runsOutAt: number | null;
}

/** Carries the window's average rate so far forward. `null` is no forecast. */
export function pace(window: Window, takenAt: number): Pace | null {
  const { usedRatio, resetsAt, isSpent } = window;
  const span = spanOf(window);
  if (!span || usedRatio === null || resetsAt === null) return null;
  if (isSpent || usedRatio >= 1 || resetsAt <= takenAt) return null;

  const startedAt = resetsAt - LENGTHS[span];
  const elapsed = takenAt - startedAt;
  if (elapsed / LENGTHS[span] < MIN_ELAPSED || usedRatio < MIN_USED) {
    return null;
  }

  const runsOutAt = Math.round(startedAt + elapsed / usedRatio);
  return { runsOutAt: runsOutAt < resetsAt ? runsOutAt : null };
}
