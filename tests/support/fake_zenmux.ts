/** A ZenMux that enforces the documented parameters and limits. */
import * as sample from "./samples.ts";
import { type Ledger, ownUsage, sampleLedger } from "./ledger.ts";
import { DAY, dayOf, MINUTE } from "./samples.ts";
import type { Handler } from "./serve.ts";

/**
 * By path: the `data` to send in place of the sample, or a handler.
 * `ledger` is what the account has used, and `config` adds fields to its entry.
 * With `isOrganisation`, its key may not read usage or cost.
 */
export type FakeAccount = Record<string, unknown>;

const FIRST_DAY = Date.parse("2025-09-29");
const LIST = /^[^,]+(,[^,]+)*$/;
const DATE = /^\d{4}-\d\d-\d\d$/;

/** Each path's parameters. One that ends in `?` is optional. */
const RULES: Record<string, Record<string, RegExp>> = (() => {
  const own = {
    query_dimension: /^BIZ_(MTH|DT|HOUR)$/,
    query_time: /^\d+$/,
    "model_slugs?": LIST,
    "api_key_ids?": LIST,
    "bill_types?": /^((metered|subscription|fallbackMetered)(,(?!$)|$))+$/,
  };
  const metric = { metric: /^(tokens|cost)$/ };
  const top = {
    ...metric,
    "ending_at?": DATE,
    "limit?": /^([1-9]|[1-4]\d|50)$/,
  };
  const bucketed = { ...top, bucket_width: /^1[dw]$/ };
  const range = { starting_at: DATE, ending_at: DATE };
  return {
    "subscription/detail": {},
    "flow_rate": {},
    "payg/balance": {},
    "generation": { id: /./ },
    "usage": { type: /^(usage|provider|performance)$/, ...own },
    "cost": { type: /^(cost|provider_cost)$/, ...own },
    "statistics/timeseries": { ...bucketed, "starting_at?": DATE },
    "statistics/market_share": { ...bucketed, "starting_at?": DATE },
    "statistics/leaderboard": { ...top, "starting_at?": DATE },
    "statistics/model_usage": { ...metric, ...range, model: /./ },
    "statistics/performance": {
      metric: /^(throughput|ttft|cache_hit)$/,
      ...range,
    },
    "statistics/trending": bucketed,
    "statistics/apps/leaderboard": {
      ...top,
      metric: /^(tokens|cost|requests)$/,
      "period?": /^(1d|7d|30d|total)$/,
      "limit?": /^([1-9]|1[01])$/,
    },
    "statistics/apps/trending": { ...bucketed, "limit?": /^([1-9]|10)$/ },
  };
})();

class Refusal extends Error {
  constructor(message: string, readonly status = 400) {
    super(message);
  }
}

export function success(data: unknown, init?: ResponseInit): Response {
  return Response.json({ success: true, data }, init);
}

export function failure(
  status: number,
  message: string,
  headers?: HeadersInit,
): Response {
  return Response.json({ success: false, message, data: null }, {
    status,
    headers,
  });
}

/** Serves these accounts, by key. `clock` also sets the `Date` header. */
export function fakeZenMux(
  accounts: Record<string, FakeAccount>,
  clock: () => number = Date.now,
): Handler {
  const asked = new Map<string, number[]>();
  async function answer(request: Request): Promise<Response> {
    const url = new URL(request.url);
    const path = url.pathname.replace("/api/v1/management/", "");
    const rules = RULES[path];
    if (!rules || request.method !== "GET") {
      return new Response(null, { status: 302, headers: { location: "/" } });
    }
    const key = request.headers.get("authorization")?.match(/^Bearer (.+)/)
      ?.[1];
    if (!key) throw new Refusal("Missing API key", 401);
    const account = accounts[key];
    if (!account) throw new Refusal("Invalid API key", 403);

    checkParameters(url.searchParams, rules);
    const usual = usualData(path, url.searchParams, {
      now: clock(),
      ledger: account.ledger as Ledger,
    });
    if (path === "usage" || path === "cost") {
      if (account.isOrganisation) throw new Refusal("Forbidden", 403);
      const recent = [...asked.get(key) ?? [], clock()].filter((at) =>
        at > clock() - MINUTE
      );
      asked.set(key, recent);
      if (recent.length > 60) {
        return failure(429, "Too many requests", { "retry-after": "60" });
      }
    }
    const own = account[path];
    if (typeof own === "function") return await own(request);
    if (own !== undefined || usual) {
      return success(own === undefined ? usual : own);
    }
    throw new Refusal("Generation not found", 404);
  }
  return async (request) => {
    const response = await answer(request).catch((error) => {
      if (error instanceof Refusal) return failure(error.status, error.message);
      throw error;
    });
    response.headers.set("date", new Date(clock()).toUTCString());
    return response;
  };
}

function checkParameters(
  query: URLSearchParams,
  rules: Record<string, RegExp>,
): void {
  for (const [name, value] of query) {
    const rule = rules[name] ?? rules[`${name}?`];
    if (!rule?.test(value)) throw new Refusal(`Invalid parameter: ${name}`);
  }
  for (const name of Object.keys(rules)) {
    if (!name.endsWith("?") && !query.has(name)) {
      throw new Refusal(`Missing parameter: ${name}`);
    }
  }
}

function usualData(
  path: string,
  query: URLSearchParams,
  { now, ledger = sampleLedger() }: { now: number; ledger?: Ledger },
): unknown {
  if (path === "subscription/detail") return sample.subscription(now);
  if (path === "flow_rate") return sample.flowRate();
  if (path === "payg/balance") return sample.balance();
  if (path === "generation") {
    return query.get("id") === sample.GENERATION_ID && sample.generation(now);
  }
  if (path.startsWith("statistics/")) {
    return statistics(path.slice(11), query, now);
  }

  const digits =
    { BIZ_MTH: 6, BIZ_DT: 8, BIZ_HOUR: 10 }[query.get("query_dimension")!];
  if (query.get("query_time")!.length !== digits) {
    throw new Refusal("query_time does not match query_dimension");
  }
  const models = query.get("model_slugs")?.split(",") ?? [];
  if (query.get("type")!.startsWith("provider") && models.length !== 1) {
    throw new Refusal("Provider types need exactly one model");
  }
  return ownUsage(query, ledger, now);
}

function statistics(
  name: string,
  query: URLSearchParams,
  now: number,
): unknown {
  const date = (parameter: string) => {
    const text = query.get(parameter);
    const time = text === null ? null : Date.parse(text);
    if (time === null || time && dayOf(time) === text) return time;
    throw new Refusal(`Invalid parameter: ${parameter}`);
  };
  const today = Date.parse(dayOf(now));
  const isSeries = name === "timeseries" || name === "market_share";
  const isWeekly = query.get("bucket_width") === "1w";
  const step = isSeries && isWeekly ? 7 * DAY : DAY;
  const snap = (time: number) => time - (time - FIRST_DAY) % step;

  const isRanking = /trending|apps/.test(name);
  const latest = isRanking ? today - DAY : today;
  const end = date("ending_at") ?? latest;
  const usualCount = isSeries
    ? 28
    : name === "leaderboard"
    ? Infinity
    : isWeekly
    ? 14
    : 7;
  const start = date("starting_at") ?? end - (usualCount - 1) * step;
  const [from, to] = [snap(Math.max(start, FIRST_DAY)), snap(end)];
  const count = (to - from) / step + 1;
  const most = isSeries ? 60 : name === "leaderboard" ? Infinity : 30;
  if (start > end || count < 1) {
    throw new Refusal("starting_at is after ending_at");
  }
  if (count > most) throw new Refusal("The range is too long");
  if (
    most === 30 && end > latest || name === "model_usage" && start < FIRST_DAY
  ) {
    throw new Refusal("The range has no data");
  }

  const metric = query.get("metric")!;
  const dates = Array.from({ length: count }, (_, index) => from + index * step)
    .filter((time) => time < today).map(dayOf);
  return {
    metric,
    ...!isRanking && { starting_at: dayOf(from) },
    ending_at: dayOf(to),
    ...sample.statistics(name, {
      metric,
      dates,
      bucketDays: step / DAY,
      limit: Number(query.get("limit") ?? 10),
      model: query.get("model"),
    }),
  };
}
