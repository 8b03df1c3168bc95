/** Reads the flags whose values have the same grammar as in the config. */
import { badValue, type Refuse } from "../errors.ts";
import { parseMinimums } from "../quota/parse_money.ts";
import type { Money } from "../quota/reading.ts";
import {
  parseLimit,
  parseThreshold,
  type Threshold,
} from "../quota/threshold.ts";
import { isWindowName } from "../quota/window_names.ts";
import { parseTimeLimit } from "../time.ts";

function refuser(text: string, name: string): Refuse {
  return (...words) => {
    throw badValue(`--${name}`, text, `It ${words.join(". ")}`);
  };
}

export function percentage(text: string, name: string): number {
  return parseLimit(text, refuser(text, name));
}

export function threshold(text: string, name: string): Threshold | null {
  return parseThreshold(text, refuser(text, name));
}

export function minimums(text: string, name: string): Money[] {
  return parseMinimums(text, refuser(text, name));
}

/** Reads a duration of at least `least`, in ms. */
export function duration(
  least: string,
): (text: string, name: string) => number {
  return (text, name) => parseTimeLimit(text, refuser(text, name), least);
}

export function windowName(text: string, name: string): string {
  const window = text.trim().toLowerCase().replace(/[-_]/g, "");
  if (isWindowName(window)) return window;
  throw badValue(`--${name}`, text, "Give a window's length, like 5h or 7d");
}
