import { baseUrlProblem } from "../keys/origin.ts";
import { providerOfHost, PROVIDERS } from "../providers/table.ts";
import { send, type Transport } from "./send.ts";
import type { Shape } from "./shape.ts";
import { unsentKeyError } from "./unsent_key_error.ts";
import * as account from "./zenmux_account.ts";
import { openEnvelope } from "./zenmux_envelope.ts";
import * as platform from "./zenmux_statistics.ts";
import * as own from "./zenmux_usage.ts";

/** Options for {@linkcode ZenMuxClient}. */
export interface ZenMuxClientOptions extends Transport {
  /** Where to send requests. The default is `https://zenmux.ai`. */
  baseUrl?: string;
}

/** A successful reply. */
export interface Reply<T> {
  /** The checked data: numbers are numbers, and text is safe to print. */
  data: T;
  /** The JSON body as it was sent, with any fields that `data` lacks. */
  body: string;
  /** The server's clock in epoch milliseconds, if it sent a `Date` header. */
  serverTime: number | null;
}

type Parameters = Record<string, string | number | undefined>;

const DIMENSIONS: Record<number, string> = {
  6: "BIZ_MTH",
  8: "BIZ_DT",
  10: "BIZ_HOUR",
};

/**
 * The ZenMux Management API. Each method makes one request, never retries, and
 * rejects with an {@linkcode ApiError} when it fails. A key that is
 * recognisably for another service is never sent: that is an `auth` failure.
 */
export class ZenMuxClient {
  readonly #apiKey: string;
  readonly #root: string;
  readonly #transport: Transport;

  /**
   * Makes a client for one management key.
   *
   * @throws {TypeError} When the key or the base URL is malformed, or the URL
   * is plain http to anywhere but loopback.
   */
  constructor(apiKey: string, options: ZenMuxClientOptions = {}) {
    const { baseUrl = PROVIDERS.zenmux.origin, ...transport } = options;
    const problem = baseUrlProblem(baseUrl, true);
    if (problem) throw new TypeError(`The base URL ${problem.join(". ")}`);
    // Left to `fetch`, this error would quote the key.
    if (!/^[!-~]+$/.test(apiKey)) {
      throw new TypeError(
        "The key must be ASCII, without spaces or line breaks",
      );
    }
    this.#apiKey = apiKey;
    this.#root = rootOf(baseUrl);
    this.#transport = transport;
  }

  /** The plan and its quota windows. */
  subscription(): Promise<Reply<account.Subscription>> {
    return this.#get("subscription/detail", account.subscription);
  }

  /** What a Flow is worth. */
  flowRate(): Promise<Reply<account.FlowRate>> {
    return this.#get("flow_rate", account.flowRate);
  }

  /** The pay-as-you-go credit. */
  balance(): Promise<Reply<account.Balance>> {
    return this.#get("payg/balance", account.balance);
  }

  /** One request's tokens and bill, by its `x-generation-id`. */
  generation(id: string): Promise<Reply<account.Generation>> {
    return this.#get("generation", account.generation, { id });
  }

  /** The account's tokens in a period. */
  usage(query: own.UsageQuery): Promise<Reply<own.Usage>> {
    return this.#get("usage", own.usage, usageParameters("usage", query));
  }

  /** The account's use of one model in a period, by provider. */
  providerUsage(query: own.UsageQuery): Promise<Reply<own.ProviderUsage>> {
    const parameters = usageParameters("provider", query);
    return this.#get("usage", own.providerUsage, parameters);
  }

  /** The account's median latency and throughput in a period. */
  latency(query: own.UsageQuery): Promise<Reply<own.Latency>> {
    const parameters = usageParameters("performance", query);
    return this.#get("usage", own.latency, parameters);
  }

  /** The account's cost in a period. */
  cost(query: own.UsageQuery): Promise<Reply<own.Cost<own.CostRows>>> {
    return this.#get("cost", own.cost, usageParameters("cost", query));
  }

  /** The account's cost for one model in a period, by provider. */
  providerCost(
    query: own.UsageQuery,
  ): Promise<Reply<own.Cost<own.ProviderUsage>>> {
    const parameters = usageParameters("provider_cost", query);
    return this.#get("cost", own.providerCost, parameters);
  }

  /** Platform-wide: use over time by model, for at most 60 buckets. */
  timeseries(
    query: platform.StatisticsQuery,
  ): Promise<Reply<platform.Timeseries>> {
    return this.#statistics("timeseries", platform.timeseries, query);
  }

  /** Platform-wide: use over time by maker, for at most 60 buckets. */
  marketShare(
    query: platform.StatisticsQuery,
  ): Promise<Reply<platform.MarketShare>> {
    return this.#statistics("market_share", platform.marketShare, query);
  }

  /**
   * Platform-wide: the most used models, of all time unless dates are given.
   */
  leaderboard(
    query: Omit<platform.StatisticsQuery, "bucket">,
  ): Promise<Reply<platform.Leaderboard>> {
    return this.#statistics("leaderboard", platform.leaderboard, query);
  }

  /** Platform-wide: one model's use by day, for at most 30 days. */
  modelUsage(
    model: string,
    query: { metric: "tokens" | "cost"; from: string; to: string },
  ): Promise<Reply<platform.ModelUsage>> {
    const question = { ...query, model };
    return this.#statistics("model_usage", platform.modelUsage, question);
  }

  /** Platform-wide: the best-performing models, over at most 30 days. */
  performance(
    query: {
      metric: "throughput" | "ttft" | "cache_hit";
      from: string;
      to: string;
    },
  ): Promise<Reply<platform.Performance>> {
    return this.#statistics("performance", platform.performance, query);
  }

  /**
   * Platform-wide: the fastest-growing models, up to yesterday at the latest.
   */
  trending(
    query: Omit<platform.StatisticsQuery, "from">,
  ): Promise<Reply<platform.Trending>> {
    return this.#statistics("trending", platform.trending, query);
  }

  /** Platform-wide: the most used apps and agents, at most 11 of them. */
  apps(
    query: {
      metric: "tokens" | "cost" | "requests";
      period?: "1d" | "7d" | "30d" | "total";
      to?: string;
      limit?: number;
    },
  ): Promise<Reply<platform.Apps>> {
    return this.#statistics("apps/leaderboard", platform.apps, query);
  }

  /** Platform-wide: the fastest-growing apps and agents, at most 10 of them. */
  appsTrending(
    query: Omit<platform.StatisticsQuery, "from">,
  ): Promise<Reply<platform.Apps>> {
    return this.#statistics("apps/trending", platform.apps, query);
  }

  #statistics<T>(
    name: string,
    shape: Shape<T>,
    query: Partial<Omit<platform.StatisticsQuery, "metric">> & {
      metric: string;
      model?: string;
      period?: string;
    },
  ): Promise<Reply<T>> {
    return this.#get(`statistics/${name}`, shape, {
      model: query.model,
      metric: query.metric,
      period: query.period,
      bucket_width: query.bucket && { day: "1d", week: "1w" }[query.bucket],
      starting_at: query.from,
      ending_at: query.to,
      limit: query.limit,
    });
  }

  async #get<T>(
    path: string,
    shape: Shape<T>,
    parameters: Parameters = {},
  ): Promise<Reply<T>> {
    const apiKey = this.#apiKey;
    const baseUrl = this.#root;
    const keyError = unsentKeyError({ provider: "zenmux", apiKey, baseUrl });
    if (keyError) throw keyError;
    const url = new URL(`${this.#root}/api/v1/management/${path}`);
    for (const [name, value] of Object.entries(parameters)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const reply = await send(url, {
      ...this.#transport,
      headers: { authorization: `Bearer ${apiKey}` },
      secrets: [apiKey],
    });
    const hasKeyIds = url.searchParams.has("api_key_ids");
    const data = openEnvelope(reply, { path, shape, apiKey, hasKeyIds });
    return { data, body: reply.body!, serverTime: reply.serverTime };
  }
}

/**
 * The URLs in ZenMux's guides are those of its other APIs, under the same root.
 */
function rootOf(baseUrl: string): string {
  const url = new URL(baseUrl);
  if (providerOfHost(url) === "zenmux") return url.origin;
  const api =
    /(\/api(\/(v1\w*|anthropic|vertex-ai|management|messages|chat|completions|responses|models))*)?(?<!\/)\/*$/;
  return url.origin + url.pathname.replace(api, "");
}

function usageParameters(type: string, query: own.UsageQuery): Parameters {
  return {
    type,
    query_dimension: DIMENSIONS[query.period.length],
    query_time: query.period,
    model_slugs: query.models?.join(",") || undefined,
    api_key_ids: query.keyIds?.join(",") || undefined,
    bill_types: query.billTypes?.join(",") || undefined,
  };
}

/** The reply, with its data reshaped for rendering. `--json` is unaffected. */
export async function reshape<T, U>(
  pending: Promise<Reply<T>>,
  change: (data: T) => U,
): Promise<Reply<U>> {
  const reply = await pending;
  return { ...reply, data: change(reply.data) };
}
