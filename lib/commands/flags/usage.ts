/** The period and the filters of `cost`, `tokens` and `latency`. */
import type { Flags, FlagValues } from "../../cli/command.ts";
import {
  parseDay,
  parseDays,
  parseHour,
  parseMonth,
  parseSince,
} from "../../cli/day.ts";
import { oneOf } from "../../cli/read_flags.ts";
import { UsageError } from "../../errors.ts";
import { withoutKeys } from "../../keys/redact.ts";
import { plainText } from "../../plain_text.ts";
import type { SpendingOptions } from "../../reports/run_spending.ts";
import {
  type By,
  DIMENSIONS,
  periodLabel,
  STEPS,
} from "../../spending/spending.ts";
import { addDays, addMonths, DAY, dayOf, daysIn, isoTime } from "../../time.ts";
import { reportOptions, TABLE_REPORT } from "./output.ts";
import { RANGE } from "./platform.ts";

const MAX_DAYS = 366;

export const ONE_PERIOD = "Give one --month, --day or --hour";

export const OWN_USAGE = {
  month: {
    value: "MONTH",
    help: "Show a month by day: 2026-09 or last (default: this month)",
  },
  day: {
    value: "DAY",
    help: "Show a day by hour: 2026-09-14, today or yesterday",
  },
  hour: {
    value: "HOUR",
    help: "Show an hour (UTC) by minute: 2026-09-14T13 or now",
  },
  model: { value: "SLUG", repeat: true, help: "Count only this model" },
  "key-id": {
    value: "ID",
    repeat: true,
    help: "Count only the API key with this id, or this name in key_names",
  },
  "bill-type": {
    choices: ["metered", "subscription", "fallbackMetered"],
    repeat: true,
    help: "Count only this kind of billing",
  },
  ...TABLE_REPORT,
} as const satisfies Flags;

export const SPENDING = {
  by: {
    choices: [...STEPS, ...DIMENSIONS],
    repeat: true,
    help:
      "Show one breakdown in full, or a time with model, key or type: month,key. For provider, give one --model",
  },
  since: {
    value: "WHEN",
    help:
      "The last N days including today (7d), the last N hours (24h), or a start date",
  },
  ...RANGE,
  ...OWN_USAGE,
} as const satisfies Flags;

export function spendingOptions(
  flags: FlagValues<typeof SPENDING>,
  now: number,
): SpendingOptions {
  const by = byOf(flags.by);
  const filters = filtersOf(flags);
  const range = rangeOf(flags, now);
  if (by.dimension === "provider" && range) {
    throw new UsageError(
      "--by provider cannot cover a range, since providers come without dates to add up",
      ONE_PERIOD,
    );
  }
  if (by.dimension === "provider" && filters.models?.length !== 1) {
    throw new UsageError("--by provider needs exactly one --model", "Name one");
  }
  const options = { ...reportOptions(flags), filters, by };
  if (range) {
    const start = isoTime(range.startsAt)?.slice(0, 16).replace("T", " ");
    const scope = scopeOf(`${start ?? range.from} to ${range.to}`, filters);
    return { ...options, days: range, scope };
  }

  const period = periodOf(flags, now);
  const label = periodLabel(period);
  const days = period.length === 6
    ? { from: `${label}-01`, to: dayOf(addMonths(Date.parse(label), 1) - DAY) }
    : undefined;
  return { ...options, period, days, scope: scopeOf(label, filters) };
}

function byOf(typed: FlagValues<typeof SPENDING>["by"]): By {
  const [step, otherStep] = STEPS.filter((one) => typed.includes(one));
  const [dimension, otherDimension] = DIMENSIONS.filter((one) =>
    typed.includes(one)
  );
  const advice =
    "Give one unit of time with model, key or type, like --by month,key";
  if (otherStep) {
    throw new UsageError(
      `--by cannot take both ${step} and ${otherStep}`,
      advice,
    );
  }
  if (otherDimension || step && dimension === "provider") {
    throw new UsageError(
      `ZenMux does not report use by ${dimension} and ${
        otherDimension ?? step
      } together`,
      otherDimension
        ? "Give --by one of them. To see one key's models, use --key-id with --by model"
        : advice,
    );
  }
  return { step, dimension };
}

export function filtersOf(
  flags: FlagValues<typeof OWN_USAGE>,
): SpendingOptions["filters"] {
  return {
    models: splitAtCommas(flags.model),
    // A name may have a comma, so these are split once the names are known.
    keyIds: flags["key-id"].filter((text) => splitAtCommas([text]).length > 0),
    billTypes: [...new Set(flags["bill-type"])],
  };
}

/** The time and the filters, in words. */
export function scopeOf(
  time: string,
  filters: SpendingOptions["filters"],
): string {
  const { models = [], keyIds = [], billTypes = [] } = filters;
  const words = [...models, ...keyIds.map((id) => `key ${id}`), ...billTypes]
    .map(withoutKeys);
  const list = plainText(words.join(", "));
  return list ? `${time} UTC (${list})` : `${time} UTC`;
}

function splitAtCommas(typed: string[]): string[] {
  const values = typed.flatMap((value) => value.split(","))
    .map((value) => value.trim()).filter(Boolean);
  return [...new Set(values)];
}

/** The period as the API takes it. */
export function periodOf(
  flags: FlagValues<typeof OWN_USAGE>,
  now: number,
): string {
  const flag = oneOf(flags, ["month", "day", "hour"]) ?? "month";
  const parse = { month: parseMonth, day: parseDay, hour: parseHour }[flag];
  return parse(flag, flags[flag] ?? "this", now).replaceAll("-", "");
}

function rangeOf(
  flags: FlagValues<typeof SPENDING>,
  now: number,
): SpendingOptions["days"] {
  const start = oneOf(flags, ["since", "from", "month", "day", "hour"]);
  oneOf(flags, ["to", "month", "day", "hour"]);
  if (start !== "since" && start !== "from" && !flags.to) return undefined;

  const today = dayOf(now);
  const dates = parseDays(flags, now);
  const to = dates.to && dates.to < today ? dates.to : today;
  const { from, startsAt } = flags.since
    ? parseSince(flags.since, now)
    : { from: dates.from ?? `${to.slice(0, 7)}-01` };
  if (from > to) {
    throw new UsageError(
      `The range starts on ${from}, after ${to}`,
      `Start on ${to} or earlier`,
    );
  }
  const days = daysIn(from, to);
  if (days <= MAX_DAYS) return { from, to, startsAt };
  throw new UsageError(
    `${from} to ${to} is ${days} days, and the limit is ${MAX_DAYS}`,
    `Start on ${addDays(to, 1 - MAX_DAYS)} or later`,
  );
}
