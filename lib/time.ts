/**
 * Units of time in milliseconds, and calendar days. A day is in UTC, and is
 * written as `YYYY-MM-DD`, so that days sort as text.
 */

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Epoch milliseconds in ISO 8601. */
export function isoTime(time: number): string;
export function isoTime(time: number | null | undefined): string | null;
export function isoTime(time: number | null | undefined): string | null {
  return typeof time === "number" ? new Date(time).toISOString() : null;
}

export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

export function addDays(day: string, count: number): string {
  return dayOf(Date.parse(day) + count * DAY);
}

/** How many days there are from one to the other, both included. */
export function daysIn(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY + 1;
}

export function mondayOf(day: string): string {
  return addDays(day, -((new Date(day).getUTCDay() + 6) % 7));
}

/** The days from one to the other, both included. */
export function eachDay(from: string, to: string): string[] {
  return Array.from({ length: daysIn(from, to) }, (_, i) => addDays(from, i));
}

/**
 * Adds calendar months. If the new month has no such day, the result is on its
 * last day.
 */
export function addMonths(time: number, count: number): number {
  const moved = new Date(time);
  const date = moved.getUTCDate();
  moved.setUTCMonth(moved.getUTCMonth() + count);
  if (moved.getUTCDate() !== date) moved.setUTCDate(0);
  return moved.getTime();
}

/** Whole days, both ends included. */
export interface DayRange {
  from: string;
  to: string;
}

const UNITS = { w: 7 * DAY, d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 };
const PART = /(\d+(?:\.\d+)?|\.\d+) *(ms|[wdhms]) */gy;

/** Reads `500ms`, `1m30s`, `7d` or bare seconds as ms. `null` if it is none. */
export function parseDuration(text: string): number | null {
  const spelled = text.trim().toLowerCase().replace(/^[\d.]+$/, "$&s");
  const parts = [...spelled.matchAll(PART)];
  if (!spelled || parts.map(([part]) => part).join("") !== spelled) return null;
  const ms = Math.round(parts.reduce(
    (total, [, count, unit]) =>
      total + Number(count) * UNITS[unit as keyof typeof UNITS],
    0,
  ));
  return Number.isSafeInteger(ms) ? ms : null;
}

/** Rewrites units in words as letters: `6 hours` as `6h`, `90min` as `90m`. */
export function withShortUnits(text: string): string {
  const word =
    /(w)eeks?|(d)ays?|(h)(?:ou)?rs?|(m)in(?:ute)?s?|(s)ec(?:ond)?s?/gi;
  return text.normalize("NFKC").replace(word, "$1$2$3$4$5");
}

/**
 * The longest duration that a flag or the config may give. Timers overflow at
 * 25 days.
 */
export const MAX_DURATION = 24 * DAY;
