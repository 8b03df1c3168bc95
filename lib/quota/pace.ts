import { DAY, HOUR } from "../time.ts";
import { spanOf, type Window } from "./reading.ts";

const LENGTHS = { "5h": 5 * HOUR, "7d": 7 * DAY };

// Below these shares, the first few requests would decide the forecast.
const MIN_ELAPSED = 0.03;
const MIN_USED = 0.05;

/** Work comes in bursts. A 5h window that would run out this much faster may not last. */
const BURST_FACTOR = 1.5;

export interface Pace {
  outlook: "lasts" | "may_not_last" | "runs_out";
  /** When the window will be spent, or `null` if that is not before its reset. */
  runsOutAt: number | null;
  /** The share that will be used at the reset. */
  finalRatio: number;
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
  const finalRatio = usedRatio * LENGTHS[span] / elapsed;
  if (runsOutAt < resetsAt) {
    return { outlook: "runs_out", runsOutAt, finalRatio };
  }
  const isClose = span === "5h" &&
    usedRatio + (finalRatio - usedRatio) * BURST_FACTOR > 1;
  const outlook = isClose ? "may_not_last" : "lasts";
  return { outlook, runsOutAt: null, finalRatio };
}
