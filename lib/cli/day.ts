/** Hours, days and months as people type them. */
import { badValue, UsageError } from "../errors.ts";
import {
  addMonths,
  DAY,
  dayOf,
  type DayRange,
  HOUR,
  isoTime,
  parseDuration,
} from "../time.ts";

/** The day with these numbers, or `null` if the calendar has none such. */
function calendarDay(year: string, month: string, day: string): string | null {
  const text = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const time = Date.parse(text);
  return !Number.isNaN(time) && dayOf(time) === text ? text : null;
}

/** Reads `2026-04-01`, `2026/4/1`, `20260401`, `today` or `yesterday`. */
export function parseDay(flag: string, typed: string, now: number): string {
  const text = typed.trim().toLowerCase();
  if (text === "today") return dayOf(now);
  if (text === "yesterday") return dayOf(now - DAY);

  const [, year, month, day] = text.match(/^(\d{4})(\d\d)(\d\d)$/) ??
    text.match(/^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/) ?? [];
  const parsed = year && calendarDay(year, month!, day!);
  if (parsed) return parsed;
  const problem = year
    ? "is not in the calendar. Check the month and the day"
    : /^\d\d?[-/.]\d\d?[-/.]\d{2,4}$/.test(text)
    ? "is ambiguous: the day or the month may be first. Write it like 2026-04-01"
    : "is not a date. Write it like 2026-04-01";
  throw new UsageError(`--${flag} "${typed}" ${problem}`);
}

/** Reads `--from` and `--to`, where they are given. */
export function parseDays(
  typed: { from?: string; to?: string },
  now: number,
): Partial<DayRange> {
  const from = typed.from && parseDay("from", typed.from, now);
  const to = typed.to && parseDay("to", typed.to, now);
  if (!from || !to || from <= to) return { from, to };
  throw new UsageError(`--from ${from} is after --to ${to}`, "Swap them");
}

/** Whether it is written as a day, rather than as a span of time. */
export function isDayLike(typed: string): boolean {
  return /^(\d{8}|\d+([-/.])\d+\2\d+|today|yesterday)$/i.test(typed.trim());
}

/**
 * Reads the start of a range. It is a date, or `7d` for seven days including
 * today, or `24h` for the start of the hour 24 hours ago.
 */
export function parseSince(
  typed: string,
  now: number,
): { from: string; startsAt?: number } {
  if (isDayLike(typed)) return { from: parseDay("since", typed, now) };
  const ms = parseDuration(typed) ?? 0;
  if (ms < HOUR || ms >= now) {
    throw badValue(
      "--since",
      typed,
      "Give days like 7d, hours like 24h, or a date",
    );
  }
  const endsInDays = /\d *[dw][a-z]* *$/i.test(typed.normalize("NFKC"));
  if (endsInDays && ms % DAY === 0) return { from: dayOf(now - ms + DAY) };
  const start = now - ms;
  return { from: dayOf(start), startsAt: start - start % HOUR };
}

/** Reads `2026-09`, `this` or `last` as `YYYY-MM`. */
export function parseMonth(flag: string, typed: string, now: number): string {
  const text = typed.trim().toLowerCase();
  const [, year, month] = text.match(/^(\d{4})[-/.]?(\d\d?)$/) ?? [];
  const back = ["this", "last"].indexOf(text);
  const day = back >= 0
    ? dayOf(addMonths(now, -back))
    : year && calendarDay(year, month!, "1");
  if (day) return day.slice(0, 7);
  throw new UsageError(
    `--${flag} "${typed}" is not a month`,
    "Write it like 2026-09, or last",
  );
}

/** Reads `2026-09-14T13` or `now` as the day, then the hour's two digits. */
export function parseHour(flag: string, typed: string, now: number): string {
  const thisHour = isoTime(now).slice(0, 13);
  const text = typed.trim().toLowerCase().replace(/^now$/, thisHour);
  const [, day, hour] = text.match(/^(\d{8})(\d\d)$/) ??
    text.match(/^(.+)[tT ](\d\d?)(?::00){0,2}z?$/) ?? [];
  if (day && isDayLike(day) && Number(hour) < 24) {
    return parseDay(flag, day, now) + hour!.padStart(2, "0");
  }
  throw new UsageError(
    `--${flag} "${typed}" is not an hour`,
    "Write it like 2026-09-14T13, in UTC",
  );
}
