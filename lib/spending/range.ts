/**
 * The API knows months and days, so a range is put together from their rows.
 */
import type { Reply, ZenMuxClient } from "../client/zenmux_client.ts";
import type { UsageQuery } from "../client/zenmux_usage.ts";
import { ApiError } from "../errors.ts";
import { addDays, type DayRange, eachDay, isoTime } from "../time.ts";
import { coveredOf } from "./cents.ts";
import { askWithCharges } from "./charges.ts";
import {
  askSpending,
  type Dimension,
  type Item,
  type Metric,
  periodLabel,
  type Spending,
  totalOf,
} from "./spending.ts";
import type { Throttle } from "./throttle.ts";

interface RangeQuery extends DayRange, Omit<UsageQuery, "period"> {
  metric: Metric;
  /** Whether each row of a cost gets its charges. */
  withCharges?: boolean;
  /** A time on the first day. That day then counts only from this hour. */
  startsAt?: number;
}

/**
 * Asks for each month that the range touches, and for the hours of a first day
 * that counts in part. If one request fails, the range fails.
 */
export async function askRange(
  client: ZenMuxClient,
  query: RangeQuery,
  throttle: Throttle,
): Promise<Spending> {
  const { from, to, startsAt } = query;
  const firstHour = isoTime(startsAt)?.slice(0, 13).replace("T", " ");
  const wholeFrom = firstHour ? addDays(from, 1) : from;
  const months = new Set(eachDay(wholeFrom, to).map((day) => day.slice(0, 7)));
  const periods = [...firstHour ? [from] : [], ...months];
  const parts: Spending["items"][] = [];
  for (const period of periods) {
    const ask = async (billTypes: UsageQuery["billTypes"]) => {
      await throttle(`${period} (${parts.length + 1} of ${periods.length})`);
      const asked = { ...query, billTypes, period: period.replaceAll("-", "") };
      return askDatedRows(client, asked);
    };
    const reply = query.withCharges
      ? await askWithCharges(ask, query.billTypes)
      : await ask(query.billTypes);
    parts.push(reply.data.items);
  }
  const within = (dimension: Dimension) =>
    parts.flatMap((part, index) => {
      const start = firstHour && index === 0 ? firstHour : wholeFrom;
      return part[dimension]!.filter(({ time }) =>
        time !== null && time >= start
      )
        .map((item) => ({ ...item, time: item.time!.slice(0, 10) }))
        .filter(({ time }) => time <= to);
    });
  const items = {
    model: within("model"),
    key: within("key"),
    type: within("type"),
  };

  // Where there is no row there was no use, which is a true zero.
  const { value, charged, requests } = items.model.length > 0
    ? totalOf(null, items.model)
    : { value: 0, charged: 0, requests: 0 };
  const isPriced = query.metric === "cost" && value !== null && requests;
  return {
    items,
    summary: {
      total: value,
      ...query.withCharges &&
        { charged, covered: coveredOf({ value, charged }) },
      requests: requests ?? undefined,
      perRequest: isPriced ? value / requests : undefined,
    },
  };
}

/**
 * Gives a period's rows. Each must have a time, because a total without the
 * others would be too low.
 */
async function askDatedRows(
  client: ZenMuxClient,
  query: UsageQuery & Pick<RangeQuery, "metric">,
): Promise<Reply<Spending>> {
  const reply = await askSpending(client, query, query);
  const { items, summary } = reply.data;
  const start = periodLabel(query.period);
  const isDated = ({ time }: Item) =>
    time?.startsWith(start) && time.length > start.length;
  const hasRows = !summary.total ||
    items.model!.some(({ value }) => value !== null);
  if (hasRows && Object.values(items).flat().every(isDated)) return reply;
  throw new ApiError(
    "unexpected_reply",
    `The rows of ${start} are missing, or not dated within it. To see them, ask for that period alone with --json`,
  );
}
