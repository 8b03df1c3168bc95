/** ZenMux's replies about the whole platform. */
import {
  anyObject,
  list,
  maybeNumber,
  maybeText,
  maybeTime,
  number,
  object,
  type Shape,
  sparse,
  text,
  time,
} from "./shape.ts";

/** A question about the platform. Dates are `YYYY-MM-DD`, inclusive. */
export interface StatisticsQuery {
  /** Tokens, or their list price in USD. */
  metric: "tokens" | "cost";
  /** Days, or weeks that start on Monday. */
  bucket: "day" | "week";
  /** The first day. */
  from?: string;
  /** The last day. */
  to?: string;
  /** How many to name, at most 50. The rest is one entry, `__others__`. */
  limit?: number;
}

/** The dates that the server used, which may differ from those asked for. */
export interface EchoedDates {
  /** The first day. */
  starting_at: string | null;
  /** The last day. */
  ending_at: string | null;
}

const dates = { starting_at: maybeTime, ending_at: maybeTime };
const model = { model: text, label: maybeText };

/** The platform's use over time, by model. */
export interface Timeseries extends EchoedDates {
  /** One entry a bucket, named by its first day. */
  series: {
    date: string;
    models: { model: string; label: string | null; value: number | null }[];
  }[];
}

export const timeseries: Shape<Timeseries> = sparse<Timeseries>(["series"], {
  ...dates,
  series: list(object({
    date: time,
    models: list(object({ ...model, value: maybeNumber })),
  })),
});

/** The platform's use over time, by the maker of the model. */
export interface MarketShare extends EchoedDates {
  /** One entry a bucket. The values are absolute, not shares. */
  series: {
    date: string;
    authors: { author: string; label: string | null; value: number }[];
  }[];
}

export const marketShare: Shape<MarketShare> = sparse<MarketShare>(["series"], {
  ...dates,
  series: list(object({
    date: time,
    authors: list(object({ author: text, label: maybeText, value: number })),
  })),
});

/** A model's place in a ranking. */
export interface Ranked {
  /** The place, from 1. */
  rank: number;
  /** The model's slug. */
  model: string;
  /** The model's name. */
  label: string | null;
}

const ranked = { rank: number, ...model };
const author = { author: maybeText, author_label: maybeText };

/** The platform's most used models. */
export interface Leaderboard extends EchoedDates {
  /** The models, most used first. */
  entries: (Ranked & {
    author: string | null;
    author_label: string | null;
    value: number | null;
  })[];
}

export const leaderboard: Shape<Leaderboard> = sparse(["entries"], {
  ...dates,
  entries: list(object({ ...ranked, ...author, value: maybeNumber })),
});

/** The platform's use of one model. */
export interface ModelUsage extends EchoedDates {
  /** The model's name. */
  label: string | null;
  /** The total over the range. */
  value: number | null;
  /** One entry a day. Days without use are left out. */
  series: { date: string; value: number | null }[];
}

export const modelUsage: Shape<ModelUsage> = sparse<ModelUsage>(["series"], {
  ...dates,
  label: maybeText,
  value: maybeNumber,
  series: list(object({ date: time, value: maybeNumber })),
});

/** The platform's fastest or best-cached models. */
export interface Performance extends EchoedDates {
  /**
   * The models, best first. A value is in tokens a second (`throughput`), in
   * milliseconds (`ttft`) or from 0 to 1 (`cache_hit`, which has one per
   * `api`).
   */
  entries: (Ranked & {
    providers: {
      provider: string;
      provider_label: string | null;
      api: string | null;
      value: number | null;
    }[];
  })[];
}

type Providers = Performance["entries"][number]["providers"];

const measured = { api: maybeText, value: maybeNumber };
const labelled = { provider_label: maybeText };
const providerList = list(object({ provider: text, ...labelled, ...measured }));
const cacheHits = object({ ...labelled, apis: list(object(measured)) });

/**
 * `cache_hit` nests its figures by provider and protocol. This flattens them.
 */
function providers(value: unknown, path: string): Providers {
  if (Array.isArray(value ?? [])) return providerList(value, path);
  return Object.entries(anyObject(value, path)).flatMap(([slug, entry]) => {
    const provider = text(slug, path);
    const { provider_label, apis } = cacheHits(entry, `${path}.${provider}`);
    return apis.map((api) => ({ provider, provider_label, ...api }));
  }).sort((a, b) => (b.value ?? -1) - (a.value ?? -1));
}

export const performance: Shape<Performance> = sparse(["entries"], {
  ...dates,
  entries: list(object({ ...ranked, providers })),
});

/** The platform's fastest-growing models. */
export interface Trending {
  /** The last day of the comparison. */
  ending_at: string | null;
  /**
   * The models. `growth_rate` is smoothed, and 1 is +100%. `data_points` are
   * days, as `YYYYMMDD`.
   */
  entries: (Leaderboard["entries"][number] & {
    growth_rate: number | null;
    data_points: { period: string; value: number | null }[];
  })[];
}

const growing = {
  value: maybeNumber,
  growth_rate: maybeNumber,
  data_points: list(object({ period: text, value: maybeNumber })),
};

export const trending: Shape<Trending> = sparse<Trending>(["entries"], {
  ending_at: maybeTime,
  entries: list(object({ ...ranked, ...author, ...growing })),
});

/** A ranking of the apps and agents that call the platform. */
export interface Apps {
  /** The last day of the ranking. */
  ending_at: string | null;
  /**
   * The apps. Here `growth_rate` is a percentage: 18.2 is +18.2%. It is `null`
   * if not computed. `data_points` are days, as `YYYYMMDD`.
   */
  entries: {
    rank: number;
    app: string;
    label: string | null;
    value: number | null;
    growth_rate: number | null;
    data_points: { period: string; value: number | null }[];
  }[];
}

function app(value: unknown, path: string): Apps["entries"][number] {
  const shapes = { rank: number, app: text, label: maybeText, ...growing };
  const entry = object(shapes)(value, path);
  // Where ZenMux has computed no growth, it sends 0 without a label.
  const isComputed = entry.growth_rate !== 0 ||
    anyObject(value, path).growth_label;
  return isComputed ? entry : { ...entry, growth_rate: null };
}

export const apps: Shape<Apps> = sparse<Apps>(["entries"], {
  ending_at: maybeTime,
  entries: list(app),
});
