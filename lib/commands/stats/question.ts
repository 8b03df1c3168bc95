/** The flags of `stats`. What the API would refuse is refused here, first. */
import type { StatisticsQuery } from "../../client/zenmux_statistics.ts";
import { UsageError } from "../../errors.ts";
import { addDays, dayOf, daysIn, mondayOf, parseDay } from "../shared/dates.ts";
import type { Input } from "../shared/input.ts";

const FIRST_DAY = "2025-09-29";
const MAX_BUCKETS = 60;
const MAX_DAYS = 30;
const MAX_LIMIT = 50;

type Question = Omit<StatisticsQuery, "bucket">;

/** The metric, and only those optional parameters that the user gave. */
export function question(input: Input, now: number): Question {
  const [from, to] = ["from", "to"].map((flag) => {
    const typed = input.get(flag);
    return typed === undefined ? undefined : parseDay(flag, typed, now);
  });
  if (from && to && from > to) {
    throw new UsageError(`--from ${from} is after --to ${to}. Swap them`);
  }
  refuseAfter("from", from, dayOf(now));
  refuseBeforeData("to", to);
  const metric = input.get("metric") as Question["metric"];
  return { metric, from, to, limit: limitOf(input) };
}

/** A question about buckets: days where there are few enough, else weeks. */
export function seriesQuestion(input: Input, now: number): StatisticsQuery {
  const asked = question(input, now);
  const chosen = input.get("bucket") as StatisticsQuery["bucket"] | undefined;
  if (!asked.from) return { ...asked, bucket: chosen ?? "day" };

  const [from, to] = [notBeforeData(asked.from), asked.to ?? dayOf(now)];
  const days = daysIn(from, to);
  const weeks = (daysIn(mondayOf(from), mondayOf(to)) + 6) / 7;
  const bucket = chosen ?? (days <= MAX_BUCKETS ? "day" : "week");
  const count = bucket === "day" ? days : weeks;
  if (count <= MAX_BUCKETS) return { ...asked, bucket };
  const fix = weeks <= MAX_BUCKETS
    ? "Use --bucket week"
    : `Use --from ${
      bucket === "day"
        ? addDays(to, 1 - MAX_BUCKETS)
        : addDays(mondayOf(to), 7 * (1 - MAX_BUCKETS))
    } or later`;
  throw new UsageError(
    `${from} to ${to} is ${count} ${bucket}s, and the limit is ${MAX_BUCKETS}. ${fix}`,
  );
}

/** Dates for an endpoint that requires them: by default the last 7 full days. */
export function requiredRange(
  { from, to }: Question,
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

export function refuseAfter(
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

function limitOf(input: Input): number | undefined {
  const typed = input.get("limit");
  if (typed === undefined) return undefined;
  const limit = /^\d+$/.test(typed) ? Number(typed) : 0;
  if (limit >= 1 && limit <= MAX_LIMIT) return limit;
  throw new UsageError(
    `--limit cannot be "${typed}". Give a whole number from 1 to ${MAX_LIMIT}`,
  );
}
