/** The API knows months and days, so a range is put together from their rows. */
import type { ZenMuxClient } from "../client/zenmux_client.ts";
import type { UsageQuery } from "../client/zenmux_usage.ts";
import { ApiError } from "../errors.ts";
import { type DayRange, eachDay } from "../time.ts";
import { totalOf } from "./breakdown.ts";
import {
  askSpending,
  type Dimension,
  type Item,
  periodLabel,
  type Spending,
} from "./spending.ts";
import type { Throttle } from "./throttle.ts";

interface RangeQuery extends DayRange, Omit<UsageQuery, "period"> {
  metric: "cost" | "tokens";
}

/** One request for each month that the range touches. If one fails, all of it does. */
export async function askRange(
  client: ZenMuxClient,
  query: RangeQuery,
  throttle: Throttle,
): Promise<Spending> {
  const { from, to } = query;
  const months = [...new Set(eachDay(from, to).map((day) => day.slice(0, 7)))];
  const parts: Spending["items"][] = [];
  for (const month of months) {
    await throttle(`${month} (${parts.length + 1} of ${months.length})`);
    parts.push(
      await askDatedRows(client, { ...query, period: month.replace("-", "") }),
    );
  }
  const within = (dimension: Dimension) =>
    parts.flatMap((part) => part[dimension]!)
      .filter(({ time }) =>
        from <= time!.slice(0, 10) && time!.slice(0, 10) <= to
      );
  const items = {
    model: within("model"),
    key: within("key"),
    type: within("type"),
  };

  const { value, requests } = totalOf(null, items.model);
  const isPriced = query.metric === "cost" && value !== null && requests;
  return {
    items,
    summary: {
      total: value,
      requests: requests ?? undefined,
      perRequest: isPriced ? value / requests : undefined,
    },
  };
}

/** A period's rows. Any that cannot be placed in time would make a total too low. */
export async function askDatedRows(
  client: ZenMuxClient,
  query: UsageQuery & Pick<RangeQuery, "metric">,
): Promise<Spending["items"]> {
  const { items, summary } = (await askSpending(client, query, query)).data;
  const start = periodLabel(query.period);
  const isDated = ({ time }: Item) =>
    time?.startsWith(start) && time.length > start.length;
  const hasRows = !summary.total || items.model!.length > 0;
  if (hasRows && Object.values(items).flat().every(isDated)) return items;
  throw new ApiError(
    "unexpected_reply",
    `The rows of ${start} are missing, or not dated within it. To see them, ask for that period alone with --json`,
  );
}
