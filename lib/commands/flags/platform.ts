/** The flags of `stats`. What the API would refuse is refused here, first. */
import type { Flag, Flags, FlagValues } from "../../cli/command.ts";
import { parseDays } from "../../cli/day.ts";
import type { StatisticsQuery } from "../../client/zenmux_statistics.ts";
import { badValue, UsageError } from "../../errors.ts";
import { addDays, dayOf, daysIn, mondayOf } from "../../time.ts";

const FIRST_DAY = "2025-09-29";
const MAX_BUCKETS = 60;
const MAX_DAYS = 30;

export const METRIC = {
  metric: {
    choices: ["tokens", "cost"],
    default: "tokens",
    help: "What to count",
  },
} as const satisfies Flags;

export const TO = {
  to: { value: "DATE", help: "The last day" },
} as const satisfies Flags;

export const RANGE = {
  from: { value: "DATE", help: "The first day, such as 2026-04-01" },
  ...TO,
} as const satisfies Flags;

export const SERIES = {
  ...METRIC,
  bucket: {
    choices: ["day", "week"],
    help: "The default is day, or week for more than 60 days",
  },
  ...RANGE,
  ...limitFlag(50),
} as const satisfies Flags;

/** The flags of a ranking by growth, except its limit. */
export const TRENDING = {
  ...METRIC,
  bucket: {
    choices: ["day", "week"],
    default: "day",
    help: "Compare each day or week with the one before it",
  },
  ...TO,
} as const satisfies Flags;

type Dates = Pick<StatisticsQuery, "from" | "to">;

/** Only those dates that the user gave. */
export function datesOf(
  flags: Partial<FlagValues<typeof RANGE>>,
  now: number,
): Dates {
  const { from, to } = parseDays(flags, now);
  refuseAfter("from", from, dayOf(now));
  refuseBeforeData("to", to);
  return { from, to };
}

/** A question about buckets: days where there are few enough, else weeks. */
export function seriesQuestion(
  flags: FlagValues<typeof SERIES>,
  now: number,
): StatisticsQuery {
  const { metric, limit, bucket: chosen } = flags;
  const asked = { metric, limit, ...datesOf(flags, now) };
  if (!asked.from) return { ...asked, bucket: chosen ?? "day" };

  const from = notBeforeData(asked.from);
  const to = asked.to ?? dayOf(now);
  const days = daysIn(from, to);
  const weeks = (daysIn(mondayOf(from), mondayOf(to)) + 6) / 7;
  const bucket = chosen ?? (days <= MAX_BUCKETS ? "day" : "week");
  const count = bucket === "day" ? days : weeks;
  if (count <= MAX_BUCKETS) return { ...asked, bucket };
  const earliest = bucket === "day"
    ? addDays(to, 1 - MAX_BUCKETS)
    : addDays(mondayOf(to), 7 * (1 - MAX_BUCKETS));
  const fix = weeks <= MAX_BUCKETS
    ? "Use --bucket week"
    : `Use --from ${earliest} or later`;
  throw new UsageError(
    `${from} to ${to} is ${count} ${bucket}s, and the limit is ${MAX_BUCKETS}. ${fix}`,
  );
}

/**
 * Gives the dates for an endpoint that requires them. The default is the last 7
 * full days.
 */
export function requiredRange(
  { from, to }: Dates,
  now: number,
): { from: string; to: string } {
  const today = dayOf(now);
  refuseAfter("to", to, today);
  to ??= from === today ? today : addDays(today, -1);
  from ??= notBeforeData(addDays(to, -6));
  const days = daysIn(notBeforeData(from), to);
  if (days <= MAX_DAYS) return { from, to };
  throw new UsageError(
    `${from} to ${to} is ${days} days, and the limit is ${MAX_DAYS}. ` +
      `Use --to ${addDays(notBeforeData(from), MAX_DAYS - 1)} or earlier`,
  );
}

/** The end of a ranking, which is yesterday at the latest. */
export function endOf(
  flags: FlagValues<typeof TO>,
  now: number,
): Pick<Dates, "to"> {
  const { to } = datesOf(flags, now);
  refuseAfter("to", to, addDays(dayOf(now), -1));
  return { to };
}

function refuseAfter(
  flag: string,
  day: string | undefined,
  last: string,
): void {
  if (!day || day <= last) return;
  throw new UsageError(
    `--${flag} ${day} has no data yet. Use ${last} or earlier`,
  );
}

export function refuseBeforeData(flag: string, day: string | undefined): void {
  if (!day || day >= FIRST_DAY) return;
  throw new UsageError(
    `--${flag} ${day} is before the data starts. Use ${FIRST_DAY} or later`,
  );
}

/** Most endpoints move an early start up to their first day. */
function notBeforeData(day: string): string {
  return day < FIRST_DAY ? FIRST_DAY : day;
}

export function limitFlag(
  most: number,
): { limit: Flag & { value: string; parse(typed: string): number } } {
  function parse(typed: string): number {
    const count = /^\d+$/.test(typed) ? Number(typed) : 0;
    if (count >= 1 && count <= most) return count;
    const advice = `Give a whole number from 1 to ${most}`;
    throw badValue("--limit", typed, advice);
  }
  const help = `Name the top N, up to ${most} (default: 10)`;
  return { limit: { value: "N", help, parse } };
}
