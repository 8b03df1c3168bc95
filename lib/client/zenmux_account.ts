/** ZenMux's replies about the account: subscription, credit and generations. */
import { recordOf } from "../json.ts";
import {
  anyObject,
  boolean,
  currency,
  fraction,
  list,
  maybeNumber,
  maybeText,
  maybeTime,
  number,
  object,
  optional,
  type Shape,
  sparse,
  text,
} from "./shape.ts";

/** A rolling window of a subscription. */
export interface QuotaWindow {
  /** The share that is used: 1 is 100%. Trust it over the rounded caps. */
  usage_percentage: number;
  /** When it ends, in ISO 8601. `null` until its first request. */
  resets_at: string | null;
  /** The cap, in Flows. */
  max_flows: number | null;
  /** The Flows used. */
  used_flows: number | null;
  /** The Flows left. */
  remaining_flows: number | null;
  /** What the Flows used are worth, in USD. */
  used_value_usd: number | null;
  /** What the cap is worth, in USD. */
  max_value_usd: number | null;
  /** The early resets left in this billing cycle. */
  remaining_resets: number | null;
}

/** An account's subscription. Without one, `plan` and the quotas are `null`. */
export interface Subscription {
  /** The plan. `tier` is an open set; `expires_at` is ISO 8601. */
  plan: {
    tier: string;
    amount_usd: number | null;
    interval: string | null;
    expires_at: string | null;
  } | null;
  /** `healthy`, `monitored`, `abusive`, `suspended` or `banned`, so far. */
  account_status: string | null;
  /** The list price of a Flow, in USD. */
  base_usd_per_flow: number | null;
  /** What a Flow is worth to this account, in USD. */
  effective_usd_per_flow: number | null;
  /** The 5-hour window. */
  quota_5_hour: QuotaWindow | null;
  /** The 7-day window. */
  quota_7_day: QuotaWindow | null;
  /** The monthly cap. The API does not say how much of it is used. */
  quota_monthly:
    | { max_flows: number | null; max_value_usd: number | null }
    | null;
}

const quotaWindow = object<QuotaWindow>({
  usage_percentage: fraction,
  resets_at: maybeTime,
  max_flows: maybeNumber,
  used_flows: maybeNumber,
  remaining_flows: maybeNumber,
  used_value_usd: maybeNumber,
  max_value_usd: maybeNumber,
  remaining_resets: maybeNumber,
});

const plan = object<NonNullable<Subscription["plan"]>>({
  tier: text,
  amount_usd: maybeNumber,
  interval: maybeText,
  expires_at: maybeTime,
});

const cap = optional(
  object({ max_flows: maybeNumber, max_value_usd: maybeNumber }),
);

/**
 * We have no example of a reply without a subscription, so every likely form is
 * accepted.
 */
export function subscription(value: unknown, path: string): Subscription {
  const isEmptyList = Array.isArray(value) && value.length === 0;
  const data = anyObject(isEmptyList ? {} : value ?? {}, path);
  const isSubscribed = Object.keys(data.plan ?? {}).length > 0 &&
    ["quota_5_hour", "quota_7_day"]
      .some((key) => cap(data[key], `${path}.${key}`)?.max_flows !== 0);
  // The free tier is worth naming, even where its caps are 0 or absent.
  const isFree = /^free$/i.test(String(recordOf(data.plan).tier));
  const ifSubscribed = <T>(shape: Shape<T>) =>
    isSubscribed ? shape : () => null;
  const window = isFree ? optional(quotaWindow) : quotaWindow;
  return sparse<Subscription>(["plan", "account_status", "quota_5_hour"], {
    plan: isFree ? plan : ifSubscribed(plan),
    account_status: maybeText,
    base_usd_per_flow: maybeNumber,
    effective_usd_per_flow: maybeNumber,
    quota_5_hour: ifSubscribed(window),
    quota_7_day: ifSubscribed(window),
    quota_monthly: ifSubscribed(cap),
  })(data, path);
}

/** What a Flow is worth. */
export interface FlowRate {
  /** The list price, in USD. */
  base_usd_per_flow: number;
  /** This account's rate, in USD. It may be above or below the list price. */
  effective_usd_per_flow: number;
}

export const flowRate: Shape<FlowRate> = object<FlowRate>({
  base_usd_per_flow: number,
  effective_usd_per_flow: number,
});

/** Pay-as-you-go credit. */
export interface Balance {
  /** The ISO 4217 code of the amounts. It is `USD` if the reply has none. */
  currency: string;
  /** All credit. Negative when the account is overdue. */
  total_credits: number;
  /** The part that was paid for. */
  top_up_credits: number | null;
  /** The part that was granted. */
  bonus_credits: number | null;
}

export const balance: Shape<Balance> = object<Balance>({
  currency: (value, path) => currency(value || "USD", path),
  total_credits: number,
  top_up_credits: maybeNumber,
  bonus_credits: maybeNumber,
});

/** One request to a model. */
export interface Generation {
  /** The id that was asked for. */
  generationId: string | null;
  /** The model's slug. */
  model: string;
  /** The protocol, such as `chat.completions` or `messages`. */
  api: string | null;
  /** When the request arrived, in ISO 8601. */
  createAt: string | null;
  /** The time to the first token, in milliseconds. */
  latency: number | null;
  /** The time from the first token to the last, in milliseconds. */
  generationTime: number | null;
  /** The token counts. */
  nativeTokens: {
    prompt_tokens: number | null;
    completion_tokens: number | null;
    total_tokens: number | null;
    prompt_tokens_details: { cached_tokens: number | null } | null;
    completion_tokens_details: { reasoning_tokens: number | null } | null;
  } | null;
  /** Whether the reply was streamed. */
  streamed: boolean | null;
  /** Why the model stopped. */
  finishReason: string | null;
  /** How often the request was retried. */
  requestRetryTimes: number | null;
  /** The charge, in USD. `null` until it is billed, 3 to 5 minutes later. */
  usage: number | null;
  /** The bill by item, in USD. `null` until it is billed. */
  ratingResponses: {
    billAmount: number | null;
    discountAmount: number | null;
    ratingDetails: { feeItemCode: string; billAmount: number | null }[];
  } | null;
}

export const generation: Shape<Generation> = object<Generation>({
  generationId: maybeText,
  model: text,
  api: maybeText,
  createAt: maybeTime,
  latency: maybeNumber,
  generationTime: maybeNumber,
  nativeTokens: optional(object({
    prompt_tokens: maybeNumber,
    completion_tokens: maybeNumber,
    total_tokens: maybeNumber,
    prompt_tokens_details: optional(object({ cached_tokens: maybeNumber })),
    completion_tokens_details: optional(
      object({ reasoning_tokens: maybeNumber }),
    ),
  })),
  streamed: optional(boolean),
  finishReason: maybeText,
  requestRetryTimes: maybeNumber,
  usage: maybeNumber,
  ratingResponses: optional(object({
    billAmount: maybeNumber,
    discountAmount: maybeNumber,
    ratingDetails: list(object({ feeItemCode: text, billAmount: maybeNumber })),
  })),
});
