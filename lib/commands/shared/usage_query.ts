/** The period and the filters of `cost`, `tokens` and `latency`. */
import type { UsageQuery } from "../../client/zenmux_usage.ts";
import { UsageError } from "../../errors.ts";
import { periodLabel } from "../../render/time.ts";
import { plainText } from "../../scrub.ts";
import { calendarDay, dayOf, parseDay } from "./dates.ts";
import type { Input } from "./input.ts";

/** What to ask the API, and the same in words. */
export function usageQuery(
  input: Input,
  now: number,
): { query: UsageQuery; scope: string } {
  const period = periodOf(input, now).replaceAll("-", "");
  const [models, keyIds, billTypes] = ["model", "key-id", "bill-type"]
    .map((name) => listOf(input, name)) as [string[], string[], string[]];
  const filters = [...models, ...keyIds.map((id) => `key ${id}`), ...billTypes];
  return {
    query: {
      period,
      models,
      keyIds,
      billTypes: billTypes as UsageQuery["billTypes"],
    },
    scope: periodLabel(period) + (input.has("hour") ? " UTC" : "") +
      (filters.length > 0 ? ` (${plainText(filters.join(", "))})` : ""),
  };
}

function listOf(input: Input, name: string): string[] {
  const values = input.all(name).flatMap((value) => value.split(","))
    .map((value) => value.trim()).filter(Boolean);
  return [...new Set(values)];
}

function periodOf(input: Input, now: number): string {
  const flag = input.oneOf("month", "day", "hour");
  if (!flag) return dayOf(now).slice(0, 7);
  const typed = input.get(flag)!;
  if (flag === "day") return parseDay(flag, typed, now);
  return flag === "month" ? parseMonth(typed) : parseHour(typed, now);
}

function parseMonth(typed: string): string {
  const [, year, month] = typed.trim().match(/^(\d{4})[-/.]?(\d\d?)$/) ?? [];
  const first = year && calendarDay(year, month!, "1");
  if (first) return first.slice(0, 7);
  throw new UsageError(
    `--month "${typed}" is not a month. Write it like 2026-09`,
  );
}

function parseHour(typed: string, now: number): string {
  const text = typed.trim().toLowerCase()
    .replace(/^now$/, new Date(now).toISOString().slice(0, 13));
  const [, day, hour] = text.match(/^(\d{8})(\d\d)$/) ??
    text.match(/^(.+)[tT ](\d\d?)(?::00){0,2}z?$/) ?? [];
  if (day && Number(hour) < 24) {
    return parseDay("hour", day, now) + hour!.padStart(2, "0");
  }
  throw new UsageError(
    `--hour "${typed}" is not an hour. Write it like 2026-09-14T13, in UTC`,
  );
}
