/** The period and the filters of `cost`, `tokens` and `latency`. */
import type { Flags, Given } from "../../cli/command.ts";
import { calendarDay, parseDay } from "../../cli/day.ts";
import { oneOf } from "../../cli/read_flags.ts";
import type { UsageQuery } from "../../client/zenmux_usage.ts";
import { UsageError } from "../../errors.ts";
import { plainText, withoutKeys } from "../../scrub.ts";
import type { SpendingOptions } from "../../session/run_spending.ts";
import { periodLabel } from "../../spending/spending.ts";
import { dayOf } from "../../time.ts";
import { queryOptions, TABLE_QUERY } from "./query.ts";

export const OWN_USAGE = {
  month: {
    value: "MONTH",
    help: "A month by day: 2026-09 (default: this one)",
  },
  day: { value: "DAY", help: "A day by hour: 2026-09-14, today, yesterday" },
  hour: { value: "HOUR", help: "An hour (UTC) by minute: 2026-09-14T13, now" },
  model: { value: "SLUG", repeat: true, help: "Only this model" },
  "key-id": { value: "ID", repeat: true, help: "Only this API key" },
  "bill-type": {
    choices: ["metered", "subscription", "fallbackMetered"],
    repeat: true,
    help: "Only this kind of billing",
  },
  ...TABLE_QUERY,
} as const satisfies Flags;

export const SPENDING = {
  by: {
    choices: ["time", "model", "key", "type", "provider"],
    help: "Show one breakdown in full; provider needs one --model",
  },
  ...OWN_USAGE,
} as const satisfies Flags;

export function spendingOptions(
  flags: Given<typeof SPENDING>,
  now: number,
): Omit<SpendingOptions, "metric"> {
  const { query, scope } = usageQuery(flags, now);
  if (flags.by === "provider" && query.models?.length !== 1) {
    throw new UsageError("--by provider needs exactly one --model", "Name one");
  }
  return { ...queryOptions(flags), query, scope, by: flags.by };
}

/** What to ask the API, and the same in words. */
export function usageQuery(
  flags: Given<typeof OWN_USAGE>,
  now: number,
): { query: UsageQuery; scope: string } {
  const period = periodOf(flags, now).replaceAll("-", "");
  const [models, keyIds] = [listOf(flags.model), listOf(flags["key-id"])];
  const billTypes = [...new Set(flags["bill-type"])];
  const filters = [...models, ...keyIds.map((id) => `key ${id}`), ...billTypes];
  return {
    query: { period, models, keyIds, billTypes },
    scope: periodLabel(period) + " UTC" +
      (filters.length > 0
        ? ` (${plainText(filters.map(withoutKeys).join(", "))})`
        : ""),
  };
}

function listOf(typed: string[]): string[] {
  const values = typed.flatMap((value) => value.split(","))
    .map((value) => value.trim()).filter(Boolean);
  return [...new Set(values)];
}

function periodOf(flags: Given<typeof OWN_USAGE>, now: number): string {
  const flag = oneOf(flags, ["month", "day", "hour"]);
  if (!flag) return dayOf(now).slice(0, 7);
  const typed = flags[flag]!;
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
