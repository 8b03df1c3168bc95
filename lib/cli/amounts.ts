/** Percentages, money and durations as people type them. */
import { badValue } from "../errors.ts";
import type { Threshold } from "../quota/threshold.ts";
import { isWindowName } from "../quota/window_names.ts";
import { MAX_DURATION, parseDuration, withShortUnits } from "../time.ts";

function amount(text: string): number {
  return Number(
    text.normalize("NFKC").trim().match(/^\$?(-?(?:\d*\.)?\d+)%?$/)?.[1],
  );
}

export function percentage(
  text: string,
  name: string,
  warn: (message: string) => void,
): number {
  const value = amount(text);
  if (value > 0 && value < 1 && !text.normalize("NFKC").includes("%")) {
    const meant = Number((value * 100).toPrecision(12));
    warn(
      `--${name} ${value} is ${value}%. For ${meant}%, write --${name} ${meant}`,
    );
  }
  if (value > 0 && value <= 100) return value;
  throw badValue(`--${name}`, text, "Give a percentage above 0, up to 100");
}

/** Reads `95`, or `5h=95,7d=99`. `off` is `null`. */
export function threshold(
  text: string,
  name: string,
  warn: (message: string) => void,
): Threshold | null {
  const typed = text.trim().toLowerCase();
  if (typed === "off") return null;
  if (!typed.includes("=")) return percentage(text, name, warn);
  const entries = typed.split(",").map((part) => {
    const [window = "", percent = ""] = part.split(/=(.*)/);
    if (!isWindowName(window.trim()) || percent === "") {
      throw badValue(`--${name}`, text, "Write it like 95, or 5h=95,7d=99");
    }
    return [window.trim(), percentage(percent, name, warn)];
  });
  return Object.fromEntries(entries);
}

export function windowName(text: string, name: string): string {
  const window = text.trim().toLowerCase().replace(/[-_]/g, "");
  if (isWindowName(window)) return window;
  throw badValue(`--${name}`, text, "Give a window's length, like 5h or 7d");
}

export function dollars(text: string, name: string): number {
  const value = amount(text);
  if (!Number.isNaN(value)) return value;
  throw badValue(`--${name}`, text, "Give USD, like 2.50");
}

/**
 * Reads a flag's duration in ms, which is at least `least` and at most 24 days.
 */
export function duration(
  least: string,
): (text: string, name: string) => number {
  return (text, name) => {
    const ms = parseDuration(withShortUnits(text));
    if (ms !== null && ms >= parseDuration(least)! && ms <= MAX_DURATION) {
      return ms;
    }
    throw badValue(
      `--${name}`,
      text,
      ms === null
        ? "Write it like 500ms, 30s or 1h30m"
        : `Give at least ${least} and at most 24d`,
    );
  };
}
