import type { Refuse } from "../errors.ts";
import { isWindowName } from "./window_names.ts";

/** A percentage for every window, or one for each window by its name. */
export type Threshold = number | Record<string, number>;

/** Gives `undefined` for a window that the threshold does not name. */
export function percentFor(
  threshold: Threshold,
  window: string,
): number | undefined {
  if (typeof threshold === "number") return threshold;
  return new Map(Object.entries(threshold)).get(window);
}

/** The windows that the threshold names. */
export function windowsIn(threshold: Threshold): string[] {
  return typeof threshold === "number" ? [] : Object.keys(threshold);
}

/** The threshold as a flag takes it: `95`, or `5h=95,7d=99`. */
export function thresholdText(threshold: Threshold): string {
  if (typeof threshold === "number") return String(threshold);
  return Object.entries(threshold).map((entry) => entry.join("=")).join(",");
}

/** Whether the text switches a limit off. */
export function isOff(text: string): boolean {
  return /^(off|no|none|false)$/i.test(text.trim());
}

/** Reads `95`, or `5h=95,7d=99`. `off` is `null`. */
export function parseThreshold(
  typed: string,
  refuse: Refuse,
): Threshold | null {
  const text = typed.normalize("NFKC").toLowerCase();
  if (isOff(text)) return null;
  if (!text.includes("=")) return parseLimit(text, refuse);
  return Object.fromEntries(
    text.split(",").map((part) => {
      const [window = "", percent = ""] = part.split(/=(.*)/);
      if (!isWindowName(window.trim())) {
        refuse("must name each window", "Write it like 95, or 5h=95,7d=99");
      }
      return [window.trim(), parseLimit(percent, refuse)];
    }),
  );
}

/** Reads a percentage that is a limit. A limit of 0 would always be reached. */
export function parseLimit(typed: string, refuse: Refuse): number {
  const percent = parsePercent(typed, refuse);
  return percent > 0 ? percent : refuse("must be above 0, up to 100");
}

/** Reads `70` or `70%`, from 0 to 100. */
export function parsePercent(typed: string, refuse: Refuse): number {
  const [, digits, sign] =
    typed.normalize("NFKC").trim().match(/^(\d+(?:\.\d+)?|\.\d+) ?(%)?$/) ?? [];
  const percent = Number(digits);
  if (digits === undefined || percent > 100) {
    refuse("must be a percentage up to 100, like 70");
  }
  if (percent > 0 && percent < 1 && !sign) {
    const asRatio = Number((percent * 100).toPrecision(12));
    refuse("looks like a ratio", `Write ${asRatio}, or ${percent}%`);
  }
  return percent;
}
