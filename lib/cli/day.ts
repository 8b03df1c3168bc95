/** Days as people type them. */
import { UsageError } from "../errors.ts";
import { DAY, dayOf } from "../time.ts";

/** The day with these numbers, or `null` if the calendar has none such. */
export function calendarDay(
  year: string,
  month: string,
  day: string,
): string | null {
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
