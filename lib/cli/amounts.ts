/** Percentages, money and durations as people type them. */
import { badValue } from "../errors.ts";
import type { Money } from "../quota/reading.ts";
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

/** Reads `2.50` as dollars, `30CNY` or `¥30` as yuan, and a list of both. */
export function minimums(text: string, name: string): Money[] {
  const list = text.normalize("NFKC").split(",").map((part) => {
    const [, before, number = "", after] =
      part.trim().match(/^([a-z]{3}|\u00a5)? *(\S*?) *([a-z]{3})?$/i) ?? [];
    const code = (before ?? after ?? "USD").toUpperCase();
    const currency = code === "¥" || code === "RMB" ? "CNY" : code;
    const isMixed = number.startsWith("$") && currency !== "USD";
    return { amount: isMixed ? NaN : amount(number), currency };
  });
  const currencies = new Set(list.map(({ currency }) => currency));
  const isValid = currencies.size === list.length &&
    list.every((one) => !Number.isNaN(one.amount));
  if (isValid) return list;
  const advice = "Give USD, like 2.50, or name the currency, like 30CNY";
  throw badValue(`--${name}`, text, advice);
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
