/** Reads an OpenRouter key's limits, and its credit if the key may. */
import { askVendor, bodyOf } from "../client/ask_vendor.ts";
import type { Transport } from "../client/send.ts";
import * as shape from "../client/shape.ts";
import { failureOf } from "../errors.ts";
import type { VendorAccount } from "../providers/account.ts";
import {
  correctedTime,
  type Notice,
  type Reading,
  type Window,
} from "../quota/reading.ts";
import {
  calendarDay,
  calendarMonth,
  windowOfLength,
} from "../quota/window_names.ts";
import { sum } from "../sums.ts";
import { DAY, dayOf, MINUTE, mondayOf } from "../time.ts";
import {
  fullestOfEach,
  noFigures,
  OUT_OF_CREDIT,
  planWindow,
  type ReadContext,
  UNKNOWN_LIMIT,
  withoutPeriod,
} from "./plan_parts.ts";

/** For how long the credit is not asked for, after the key was refused it. */
const AFTER_DENIAL = 15 * MINUTE;

const LIMIT = shape.object({
  limit_usd: shape.optional(shape.fraction),
  remaining_usd: shape.maybeNumber,
  reset_interval: shape.maybeText,
  resets_at: shape.maybeText,
});

/** The reply's `label` holds parts of the key, so it is not read. */
const KEY = shape.object({
  data: shape.object({
    limit: shape.optional(shape.fraction),
    limit_remaining: shape.maybeNumber,
    limit_reset: shape.maybeText,
    budgets: shape.list(LIMIT),
    effective_budget: shape.optional(LIMIT),
    /**
     * We do not use it. It is required so that another kind of reply is
     * refused.
     */
    usage: shape.number,
    is_management_key: shape.optional(shape.boolean),
  }),
});

const CREDITS = shape.object({
  data: shape.object({
    total_credits: shape.number,
    total_usage: shape.number,
  }),
});

type Limit = ReturnType<typeof LIMIT>;
type Key = ReturnType<typeof KEY>["data"];
type Credits = ReturnType<typeof CREDITS>["data"];

export async function read(
  account: VendorAccount,
  { transport, now, previous }: ReadContext,
): Promise<Reading> {
  const missed = previous?.missedCredit;
  const isTooSoon = missed && now() >= missed.at &&
    now() < missed.at + missed.cooldownMs;
  // The two requests run together, so that they share one time limit.
  const [reply, [credits]] = await Promise.all([
    askVendor(account, "/api/v1/key", transport),
    isTooSoon ? [] : Promise.allSettled([askCredits(account, transport)]),
  ]);
  const key = bodyOf(reply, KEY).data;
  const takenAt = correctedTime(now(), reply.serverTime);
  const found = limitsOf(key).map((limit) => windowOf(limit, takenAt));
  const { amount, missedCredit } = credits
    ? creditOf(credits, key, now())
    : { missedCredit: missed };
  // Without a limit, the credit is all that there is to read.
  const isFatal = found.length === 0 && missedCredit?.error;
  if (isFatal && credits?.status === "rejected") throw credits.reason;

  const notices: Notice[] = [];
  if (amount !== undefined && amount <= 0) notices.push(OUT_OF_CREDIT);
  if (found.includes(null)) notices.push(UNKNOWN_LIMIT);
  if (found.length === 0 && amount === undefined) {
    notices.push(noFigures("the key has no cap, and may not read the credit"));
  }
  return {
    takenAt,
    windows: fullestOfEach(found.filter((window) => window !== null)),
    notices,
    balances: amount === undefined ? undefined : [{ amount, currency: "USD" }],
    missedCredit,
    details: { limit_usd: key.limit, limit_remaining_usd: key.limit_remaining },
  };
}

async function askCredits(
  account: VendorAccount,
  transport: Transport,
): Promise<Credits> {
  const reply = await askVendor(account, "/api/v1/credits", transport);
  return bodyOf(reply, CREDITS).data;
}

/**
 * The credit is documented only for management keys. Another key may be
 * refused, or may get two zeros that are not true. That is no error, but its
 * credit is not known.
 */
function creditOf(
  credits: PromiseSettledResult<Credits>,
  { is_management_key }: Key,
  at: number,
): { amount?: number; missedCredit?: Reading["missedCredit"] } {
  const refused = { at, error: null, cooldownMs: AFTER_DENIAL };
  if (credits.status === "fulfilled") {
    const { total_credits: bought, total_usage: used } = credits.value;
    if (!is_management_key && bought <= 0) return { missedCredit: refused };
    return { amount: sum([bought, -used]) ?? undefined };
  }
  const error = failureOf(credits.reason);
  if (!is_management_key && !error.isTransient) {
    return { missedCredit: refused };
  }
  const askedMs = Math.min(error.retryAfterMs ?? 0, DAY);
  const cooldownMs = Math.max(askedMs, MINUTE);
  return { missedCredit: { at, error, cooldownMs } };
}

/** The key's own cap, and each budget that a workspace has put on it. */
function limitsOf(key: Key): Limit[] {
  const { limit, limit_remaining, limit_reset, effective_budget } = key;
  const cap = {
    limit_usd: limit,
    remaining_usd: limit_remaining,
    reset_interval: limit_reset,
    resets_at: null,
  };
  return [
    ...limit === null ? [] : [cap],
    ...key.budgets,
    ...effective_budget ? [effective_budget] : [],
  ];
}

/** Gives `null` for a limit whose period or figures we do not know. */
function windowOf(limit: Limit, now: number): Window | null {
  const usedRatio = usedRatioOf(limit);
  if (usedRatio === null) return null;
  const resetsAt = Date.parse(limit.resets_at ?? "") || null;
  const period = periodOf(limit.reset_interval, now);
  if (!period) return withoutPeriod(usedRatio, resetsAt);
  return planWindow({
    ...period,
    usedRatio,
    resetsAt: resetsAt ?? period.resetsAt,
  });
}

function usedRatioOf(
  { limit_usd: limit, remaining_usd: left }: Limit,
): number | null {
  if (left !== null && left <= 0) return 1;
  if (left === null || limit === null) return null;
  return Math.max(0, (limit - left) / limit);
}

/** A period ends at midnight in UTC, and a week starts on Monday. */
function periodOf(
  interval: string | null,
  now: number,
): Pick<Window, "name" | "ownLabel" | "lengthMs" | "resetsAt"> | null {
  switch (interval) {
    case null:
      return { name: "total", ownLabel: "total", resetsAt: null };
    case "daily":
      return calendarDay(now);
    case "weekly": {
      const resetsAt = Date.parse(mondayOf(dayOf(now))) + 7 * DAY;
      return { ...windowOfLength(7 * DAY), resetsAt };
    }
    case "monthly":
      return calendarMonth(now);
    default:
      return null;
  }
}
