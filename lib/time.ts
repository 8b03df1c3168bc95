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
const UNIT_WORD =
  /(w)eeks?|(d)ays?|(h)(?:ou)?rs?|(m)in(?:ute)?s?|(s)ec(?:ond)?s?/g;

/**
 * Reads `500ms`, `1m30s`, `7 days` or bare seconds as ms. Gives `null` if the
 * text is no duration.
 */
export function parseDuration(text: string): number | null {
  const spelled = text.normalize("NFKC").trim().toLowerCase()
    .replace(UNIT_WORD, "$1$2$3$4$5").replace(/^[\d.]+$/, "$&s");
  const parts = [...spelled.matchAll(PART)];
  if (!spelled || parts.map(([part]) => part).join("") !== spelled) return null;
  const ms = Math.round(parts.reduce(
    (total, [, count, unit]) =>
      total + Number(count) * UNITS[unit as keyof typeof UNITS],
    0,
  ));
  return Number.isSafeInteger(ms) ? ms : null;
}

/**
 * Reads a duration that a timer will count, in ms. Timers overflow at 25 days.
 */
export function parseTimeLimit(
  text: string,
  refuse: (problem: string, advice: string) => never,
  least = "0s",
): number {
  const ms = parseDuration(text);
  if (ms !== null && ms >= parseDuration(least)! && ms <= 24 * DAY) return ms;
  return refuse(
    `must be a duration of at least ${least} and at most 24d`,
    "Write it like 500ms, 30s or 1h30m",
  );
}
