import type { Window } from "./reading.ts";

/** A percentage for every window, or one for each window by its name. */
export type Threshold = number | Record<string, number>;

/** The names by which a user can give a window its own percentage. */
export const WINDOW_NAME = /^\d+[hd]$/;

/** A window that the threshold does not name counts only when it is spent. */
export function percentFor(threshold: Threshold, { name }: Window): number {
  if (typeof threshold === "number") return threshold;
  return Object.hasOwn(threshold, name) ? threshold[name]! : 100;
}

/** The threshold as a flag takes it: `95`, or `5h=95,7d=99`. */
export function thresholdText(threshold: Threshold): string {
  if (typeof threshold === "number") return String(threshold);
  return Object.entries(threshold).map((entry) => entry.join("=")).join(",");
}
