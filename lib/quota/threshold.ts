import type { Window } from "./reading.ts";

/** A percentage for every window, or one for each window by its name. */
export type Threshold = number | Record<string, number>;

/** A window that the threshold does not name counts only when it is spent. */
export function percentFor(threshold: Threshold, { name }: Window): number {
  if (typeof threshold === "number") return threshold;
  return new Map(Object.entries(threshold)).get(name) ?? 100;
}

/** The threshold as a flag takes it: `95`, or `5h=95,7d=99`. */
export function thresholdText(threshold: Threshold): string {
  if (typeof threshold === "number") return String(threshold);
  return Object.entries(threshold).map((entry) => entry.join("=")).join(",");
}
