/**
 * One list of hourly rows, from which every reply of `usage` and `cost` is
 * summed.
 */
import {
  DAY,
  dayOf,
  HOUR,
  MINUTE,
  MODELS,
  round,
  total,
  wobble,
} from "./samples.ts";

export interface Entry {
  at: number;
  model: string;
  key: string;
  billType: string;
  tokens: number;
  cost: number;
  requests: number;
}

/** The entries from one time up to another. It may give more. */
export type Ledger = (from: number, to: number) => Entry[];

type Json = Record<string, unknown>;

/**
 * A developer's weeks: Sundays off, and in the small hours some Extra Usage if
 * `isOver`.
 */
export function sampleLedger(scale = 1, isOver = false): Ledger {
  return (from, to) => {
    const entries: Entry[] = [];
    for (let hour = from - from % HOUR; hour < to; hour += HOUR) {
      const [weekday, clock] = [new Date(hour).getUTCDay(), hour % DAY / HOUR];
      if (weekday === 0) continue;
      const effort = scale * wobble(dayOf(hour)) * (weekday === 6 ? 0.3 : 1) *
        (clock >= 8 && clock < 19 ? 1 : 0.05);
      for (const [index, { model, weight, usdPerToken }] of MODELS.entries()) {
        const tokens = Math.ceil(2e5 * effort * weight * wobble(hour + model));
        entries.push({
          at: hour + index % 4 * 13 * MINUTE,
          model,
          key: index % 3 ? "key-laptop" : "key-ci",
          billType: isOver && clock === 18 && weekday === 4
            ? "fallbackMetered"
            : "subscription",
          tokens,
          cost: round(tokens * usdPerToken, 8),
          requests: Math.ceil(tokens / 21_000),
        });
      }
    }
    return entries;
  };
}

/** A charge in USD at a time. By default it is pay-as-you-go use. */
export type Charge = [
  at: number,
  usd: number,
  billType?: string,
  key?: string,
  model?: string,
];

/** A ledger of these charges. A test may add to the list while it runs. */
export function ledgerOf(charges: Charge[]): Ledger {
  return () =>
    charges.map(([at, cost, billType = "metered", key = "k", model = "m"]) => ({
      at,
      model,
      key,
      billType,
      tokens: 1000,
      cost,
      requests: 1,
    }));
}

function stamp(time: number): string {
  return new Date(time).toISOString().replace(/\D/g, "");
}

function sums(
  entries: Entry[],
  ratio = 1,
): Json & { tokens: number; billAmount: number; requestCounts: number } {
  return {
    tokens: Math.round(total(entries, (one) => one.tokens) * ratio),
    billAmount: round(total(entries, (one) => one.cost) * ratio, 8),
    requestCounts: Math.round(total(entries, (one) => one.requests) * ratio),
  };
}

/** The `data` of `usage` and `cost`, whose numbers are all strings. */
export function ownUsage(
  query: URLSearchParams,
  ledger: Ledger,
  now: number,
): Json {
  const period = query.get("query_time")!;
  const [year, month, day = 1, hour = 0] = period.match(/^\d{4}|\d\d/g)!.map(
    Number,
  );
  const from = Date.UTC(year!, month! - 1, day, hour);
  const allows = (parameter: string, value: string) =>
    query.get(parameter)?.split(",").includes(value) ?? true;
  const length = { 6: 31 * DAY, 8: DAY }[period.length] ?? HOUR;
  const entries = ledger(from, Math.min(from + length, now)).filter((one) =>
    one.at <= now && stamp(one.at).startsWith(period) &&
    allows("model_slugs", one.model) &&
    allows("api_key_ids", one.key) && allows("bill_types", one.billType)
  );

  const buckets = [
    ...Map.groupBy(entries, ({ at }) => stamp(at).slice(0, period.length + 2)),
  ];
  const rowsBy = (field: string, name: "model" | "key") =>
    buckets.flatMap(([bizTime, own]) =>
      [...Map.groupBy(own, (one) => one[name])].map(([label, group]) => ({
        bizTime,
        [field]: label,
        ...sums(group),
      }))
    );
  const [byModel, byKey] = [
    rowsBy("modelSlug", "model"),
    rowsBy("apiKeyId", "key"),
  ];
  const byType = buckets.flatMap(([bizTime, own]) =>
    Object.entries({ prompt: 0.75, completion: 0.25 })
      .map(([tokenType, ratio]) => ({
        bizTime,
        tokenType,
        ...sums(own, ratio),
        requestCounts: null,
      }))
  );
  const { tokens, billAmount: cost, requestCounts: requests } = sums(entries);
  const [input, output] = [sums(entries, 0.75), sums(entries, 0.25)];
  const providers = {
    uptime: 0.9973,
    endpointUsages: Object.entries(
      requests > 0 ? { direct: 0.8, bedrock: 0.2 } : {},
    )
      .map(([endpointSlug, ratio]) => ({
        endpointSlug,
        ...sums(entries, ratio),
      })),
  };
  const summary = requests === 0 ? null : {
    totalCost: cost,
    inputCost: input.billAmount,
    outputCost: output.billAmount,
    otherCost: 0,
    requestCounts: requests,
    requestAvgCost: cost / requests,
    totalTokens: tokens,
    millionTokenAvgCost: cost / tokens * 1e6,
  };
  const medians = (seed: string) => ({
    medianLatency: Math.round(900 * wobble(seed)),
    medianThroughput: round(80 * wobble(`${seed}/s`)),
  });
  const replies: Record<string, Json> = {
    usage: {
      tokensTotal: tokens || null,
      tokensPrompt: input.tokens,
      tokensCompletion: output.tokens,
      requestCounts: requests,
      tokensByModel: byModel,
      tokensByApiKey: byKey,
      tokensByTokenType: byType,
    },
    cost: {
      summary,
      analysis: {
        costByModel: byModel,
        costByApiKey: byKey,
        costByTokenType: byType,
      },
    },
    provider: providers,
    provider_cost: { summary, analysis: providers },
    performance: {
      ...medians("all"),
      modelPerformances: [...new Set(entries.map(({ model }) => model))].slice(
        0,
        6,
      )
        .map((modelSlug) => ({ modelSlug, ...medians(modelSlug) })),
    },
  };
  return JSON.parse(
    JSON.stringify(replies[query.get("type")!]),
    (_, value) => typeof value === "number" ? String(value) : value,
  );
}

/**
 * One dollar, a thousand tokens and a request in every hour, so that sums count
 * hours.
 */
export function everyHour(billType = "subscription"): Ledger {
  return (from, to) =>
    Array.from({ length: Math.ceil((to - from) / HOUR) }, (_, index) => ({
      at: from + index * HOUR,
      model: "m",
      key: "k",
      billType,
      tokens: 1000,
      cost: 1,
      requests: 1,
    }));
}
