/** Lifelike ZenMux data, made up but the same for the same question. */

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

type Json = Record<string, unknown>;

/** A window's used share, and the milliseconds to its reset. */
export type Use = [used: number, resetsIn: number | null];

const RATE = 0.03283;
export const GENERATION_ID = "5f3c9a1e7b2d4c6f8a0e1d3b5c7f9a2e";

export const MODELS = [
  ["anthropic/claude-sonnet-4.6", "Claude Sonnet 4.6", "Anthropic", 6.1],
  ["openai/gpt-5", "GPT-5", "OpenAI", 4.2],
  ["google/gemini-2.5-pro", "Gemini 2.5 Pro", "Google", 3.4],
  ["deepseek/deepseek-v3.2", "DeepSeek V3.2", "DeepSeek", 0.4],
  ["anthropic/claude-opus-4.6", "Claude Opus 4.6", "Anthropic", 14],
  ["qwen/qwen3-coder", "通义千问 Qwen3 Coder", "Qwen", 0.9],
  ["moonshotai/kimi-k2", "Kimi K2", "MoonshotAI", 1.1],
  ["z-ai/glm-4.6", "GLM 4.6", "Z.AI", 0.8],
  ["x-ai/grok-4", "Grok 4", "xAI", 5.5],
  ["minimax/minimax-m2", "MiniMax M2", "MiniMax", 0.5],
  ["openai/gpt-5-mini", "GPT-5 Mini", "OpenAI", 0.7],
  ["google/gemini-2.5-flash", "Gemini 2.5 Flash", "Google", 0.6],
].map(([model, label, maker, usdPerMillion], index) => ({
  model: String(model),
  label: String(label),
  author: String(model).split("/")[0]!,
  author_label: String(maker),
  usdPerToken: Number(usdPerMillion) / 1e6,
  weight: 0.7 ** index,
}));

type Model = typeof MODELS[number];

/** A number from 0.4 to 1.6 that depends on the text alone. */
export function wobble(seed: string): number {
  let hash = 7;
  for (const char of `${seed}!?`) {
    hash = Math.imul(hash ^ char.charCodeAt(0), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return 0.4 + (hash >>> 0) / 2 ** 32 * 1.2;
}

export function round(value: number, decimals = 2): number {
  return Number(value.toFixed(decimals));
}

export function total<T>(items: T[], valueOf: (item: T) => number): number {
  return round(items.reduce((sum, item) => sum + valueOf(item), 0), 8);
}

export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

export const ULTRA = {
  tier: "ultra",
  price: 200,
  caps: [800, 6182, 34560, 1134.33],
  endsIn: 20 * DAY,
};

export function subscription(
  now: number,
  short: Use = [0.0715, 2 * HOUR + 13 * MINUTE],
  long: Use = [0.06731, 5 * DAY + 12 * HOUR + 8 * MINUTE],
  { tier, price, caps: [hours, week, month, monthUsd], endsIn } = ULTRA,
): Json {
  const window = ([used, resetsIn]: Use, max: number) => ({
    usage_percentage: used,
    resets_at: resetsIn === null
      ? null
      : new Date(now + resetsIn).toISOString(),
    max_flows: max,
    used_flows: round(used * max),
    remaining_flows: round(max - used * max),
    used_value_usd: round(used * max * RATE),
    max_value_usd: Math.floor(max * RATE * 100) / 100,
  });
  const expires_at = new Date(now + endsIn).toISOString();
  return {
    plan: { tier, amount_usd: price, interval: "month", expires_at },
    ...flowRate(),
    account_status: "healthy",
    quota_5_hour: window(short, hours!),
    quota_7_day: window(long, week!),
    quota_monthly: { max_flows: month, max_value_usd: monthUsd },
  };
}

export function flowRate(effective = RATE): Json {
  return {
    currency: "usd",
    base_usd_per_flow: RATE,
    effective_usd_per_flow: effective,
  };
}

export function balance(topUp = 1200, bonus = 34.56): Json {
  return {
    currency: "usd",
    total_credits: round(topUp + bonus, 8),
    top_up_credits: topUp,
    bonus_credits: bonus,
  };
}

export function generation(now: number): Json {
  const items = {
    prompt: 0.0016,
    input_cache_read: 0.000614,
    completion: 0.01236,
  };
  const billAmount = total(Object.values(items), (amount) => amount);
  return {
    api: "messages",
    generationId: GENERATION_ID,
    model: MODELS[0]!.model,
    createAt: new Date(now - HOUR).toISOString(),
    generationTime: 11840,
    latency: 742,
    nativeTokens: {
      prompt_tokens: 2581,
      completion_tokens: 824,
      total_tokens: 3405,
      prompt_tokens_details: { cached_tokens: 2048 },
      completion_tokens_details: { reasoning_tokens: 310 },
    },
    streamed: true,
    finishReason: "stop",
    requestRetryTimes: 0,
    usage: billAmount,
    ratingResponses: {
      billAmount,
      discountAmount: 0,
      ratingDetails: Object.entries(items)
        .map(([feeItemCode, billAmount]) => ({ feeItemCode, billAmount })),
    },
  };
}

/** A question about the platform, with the server's defaults filled in. */
interface Question {
  metric: string;
  /** The first day of each bucket. */
  dates: string[];
  bucketDays: number;
  limit: number;
  model: string | null;
}

/** The `data` of `statistics/<name>`, less the echo. */
export function statistics(name: string, question: Question): Json {
  const { metric, dates, bucketDays, limit } = question;
  const valueOf = ({ model, weight, usdPerToken }: Model, date: string) => {
    const tokens = Math.round(9e9 * bucketDays * weight * wobble(date + model));
    return metric === "cost" ? round(tokens * usdPerToken) : tokens;
  };
  function top(key: string, items: (Json & { value: number })[]): Json[] {
    const sorted = items.sort((a, b) => b.value - a.value);
    const rest = sorted.splice(limit);
    const value = total(rest, (item) => item.value);
    const others = { [key]: "__others__", label: "Others", value };
    return [...sorted, ...rest.length > 0 ? [others] : []];
  }
  const named = ({ usdPerToken: _, weight: __, ...names }: Model) => names;
  const ranked = (entries: Json[]) => ({
    entries: entries.map((entry, index) => ({ rank: index + 1, ...entry })),
  });
  const models = (days: string[]) =>
    top(
      "model",
      MODELS.map((one) => ({
        ...named(one),
        value: total(days, (date) => valueOf(one, date)),
      })),
    );

  switch (name) {
    case "timeseries":
      return {
        series: dates.map((date) => ({ date, models: models([date]) })),
      };
    case "leaderboard":
      return ranked(models(dates));
    case "market_share": {
      const authors = (date: string) =>
        [...Map.groupBy(MODELS, (one) => one.author)].map(([author, own]) => ({
          author,
          label: own[0]!.author_label,
          value: total(own, (one) => valueOf(one, date)),
        }));
      return {
        series: dates.map((date) => ({
          date,
          authors: top("author", authors(date)),
        })),
      };
    }
    case "model_usage": {
      const one = MODELS.find(({ model }) => model === question.model);
      const series = dates.filter((_, index) => one && index !== 2)
        .map((date) => ({ date, value: valueOf(one!, date) }));
      const value = total(series, (day) => day.value);
      return { label: one?.label ?? question.model, value, series };
    }
    case "performance":
      return ranked(
        MODELS.slice(0, 4).map((one, index) => ({
          ...named(one),
          providers: providersOf(one, metric, index),
        })),
      );
    case "apps/leaderboard":
    case "apps/trending":
      return ranked(
        top(
          "app",
          ["Claude Code", "Codex", "OpenCode", "Cline", "LiteLLM"].map(
            (label, index) => {
              const data_points = dates.map((date) => ({
                period: date.replaceAll("-", ""),
                value: valueOf(MODELS[index]!, date),
              }));
              const value = total(data_points, (day) => day.value);
              return {
                app: label.toLowerCase().replace(" ", "-"),
                label,
                value,
                growth_rate: round(18.2 - index * 7.3),
                data_points,
              };
            },
          ),
        ),
      );
    default:
      return ranked(
        MODELS.slice(5, 5 + limit).map((one, index) => {
          const data_points = dates.map((date, day) => ({
            period: date.replaceAll("-", ""),
            value: valueOf(one, date) * (day + 1),
          }));
          const { value } = data_points.at(-1)!;
          return {
            ...named(one),
            value,
            growth_rate: round(12 / 3 ** index),
            data_points,
          };
        }),
      );
  }
}

function providersOf(model: Model, metric: string, rank: number): unknown {
  const providers = [model.author_label, "Vertex"].map((label, index) => ({
    provider: label.toLowerCase(),
    provider_label: label,
    step: rank + index * 0.4,
  }));
  return metric === "cache_hit"
    ? Object.fromEntries(providers.map(({ provider, provider_label, step }) => [
      provider,
      {
        provider_label,
        apis: [{ api: "openai", value: round(0.91 - step / 9, 4) }],
      },
    ]))
    : providers.map(({ step, ...names }) => ({
      ...names,
      value: round(metric === "ttft" ? 380 + step * 260 : 184.2 - step * 31),
    }));
}
