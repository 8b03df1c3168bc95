import type { Reading, Window } from "../quota/reading.ts";
import { MINUTE } from "../time.ts";

/** Servers round their times, and clocks differ a little. */
const TOLERANCE = 5 * MINUTE;

/**
 * A reset cannot be further away than its window is long, but vendors have sent
 * such resets. Each one is replaced by the latest time that is possible.
 */
export function withPossibleResets(
  reading: Reading,
  previous?: Reading | null,
): Reading {
  const { takenAt } = reading;
  const windows = reading.windows.map((window): Window => {
    const { name, lengthMs, resetsAt: claimedReset } = window;
    if (lengthMs === undefined || claimedReset === null) return window;
    // The time that was first worked out for this claim is kept. Otherwise it
    // would move on with every reading, and a wait would never reach it.
    const earlier = previous?.windows
      .find((one) => one.name === name && one.claimedReset === claimedReset);
    if (earlier?.resetsAt && earlier.resetsAt > takenAt) {
      return { ...window, resetsAt: earlier.resetsAt, claimedReset };
    }
    const latest = takenAt + lengthMs;
    if (claimedReset <= latest + TOLERANCE) return window;
    return { ...window, resetsAt: latest, claimedReset };
  });
  return { ...reading, windows };
}
