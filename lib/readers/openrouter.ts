/** Reads an OpenRouter key's cap, and the account's credit if the key may. */
import { askVendor, bodyOf } from "../client/ask_vendor.ts";
import * as shape from "../client/shape.ts";
import { failureOf } from "../errors.ts";
import type { VendorAccount } from "../providers/account.ts";
import {
  correctedTime,
  type Notice,
  type Reading,
  type Window,
} from "../quota/reading.ts";
import { monthWindow, windowOfLength } from "../quota/window_names.ts";
import { sum } from "../sums.ts";
import { addMonths, DAY, dayOf, mondayOf } from "../time.ts";
import {
  noFigures,
  OUT_OF_CREDIT,
  planWindow,
  type ReadContext,
  UNKNOWN_LIMIT,
} from "./plan_parts.ts";

/** The reply's `label` holds parts of the key, so it is not read. */
const KEY = shape.object({
  data: shape.object({
    limit: shape.optional(shape.fraction),
    limit_remaining: shape.maybeNumber,
    limit_reset: shape.maybeText,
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

type Key = ReturnType<typeof KEY>["data"];
type Credits = ReturnType<typeof CREDITS>["data"];

export async function read(
  account: VendorAccount,
  { transport, now }: ReadContext,
): Promise<Reading> {
  // The two requests run together, so that they share one time limit.
  const [reply, [credits]] = await Promise.all([
    askVendor(account, "/api/v1/key", transport),
    Promise.allSettled([
      askVendor(account, "/api/v1/credits", transport)
        .then((reply) => bodyOf(reply, CREDITS).data),
    ]),
  ]);
  const key = bodyOf(reply, KEY).data;
  const takenAt = correctedTime(now(), reply.serverTime);
  const amount = creditOf(credits, key);
  const cap = capOf(key, takenAt);

  const notices: Notice[] = [];
  if (amount !== null && amount <= 0) notices.push(OUT_OF_CREDIT);
  if (key.limit !== null && !cap) notices.push(UNKNOWN_LIMIT);
  if (key.limit === null && amount === null) {
    notices.push(noFigures("the key has no cap, and may not read the credit"));
  }
  return {
    takenAt,
    windows: cap ? [cap] : [],
    notices,
    balances: amount === null ? undefined : [{ amount, currency: "USD" }],
    details: { limit_usd: key.limit, limit_remaining_usd: key.limit_remaining },
  };
}

/**
 * The credit is documented only for management keys. Another key may be
 * refused, or may get two zeros that are not true. Its credit is then not
 * known.
 */
function creditOf(
  credits: PromiseSettledResult<Credits>,
  { is_management_key }: Key,
): number | null {
  if (credits.status === "rejected") {
    const { isTransient } = failureOf(credits.reason);
    if (is_management_key || isTransient) throw credits.reason;
    return null;
  }
  const { total_credits: bought, total_usage: used } = credits.value;
  return is_management_key || bought > 0 ? sum([bought, -used]) : null;
}

function capOf(key: Key, now: number): Window | null {
  const { limit, limit_remaining: left, limit_reset } = key;
  const period = periodOf(limit_reset, dayOf(now));
  if (limit === null || left === null || !period) return null;
  const usedRatio = left <= 0 ? 1 : Math.max(0, (limit - left) / limit);
  return planWindow({ ...period, usedRatio });
}

/** A period ends at midnight in UTC, and a week starts on Monday. */
function periodOf(
  reset: string | null,
  today: string,
): Pick<Window, "name" | "ownLabel" | "lengthMs" | "resetsAt"> | null {
  switch (reset) {
    case null:
      return { name: "total", ownLabel: "total", resetsAt: null };
    case "daily":
      return { ...windowOfLength(DAY), resetsAt: Date.parse(today) + DAY };
    case "weekly": {
      const resetsAt = Date.parse(mondayOf(today)) + 7 * DAY;
      return { ...windowOfLength(7 * DAY), resetsAt };
    }
    case "monthly": {
      const resetsAt = addMonths(Date.parse(today.slice(0, 7)), 1);
      return { ...monthWindow(resetsAt), resetsAt };
    }
    default:
      return null;
  }
}
