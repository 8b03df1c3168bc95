/** Reads a GLM Coding Plan. The vendor does not document this reply. */
import {
  askVendor,
  bodyOf,
  codedError,
  keyAdvice,
} from "../client/ask_vendor.ts";
import * as shape from "../client/shape.ts";
import type { ApiError } from "../errors.ts";
import type { VendorAccount } from "../providers/account.ts";
import { correctedTime, type Reading, type Window } from "../quota/reading.ts";
import { monthWindow, windowOfLength } from "../quota/window_names.ts";
import { DAY, HOUR } from "../time.ts";
import {
  fullestOfEach,
  noFigures,
  planWindow,
  type ReadContext,
  UNKNOWN_LIMIT,
  withoutPeriod,
} from "./plan_parts.ts";

const MODEL_LIMITS = ["CREDIT_LIMIT", "TOKENS_LIMIT"];
/** This counts tool calls, and does not refuse model calls. */
const TOOL_LIMIT = "TIME_LIMIT";
const UNITS = { hour: 3, month: 5, week: 6 };

const BAD_KEY_CODES: unknown[] = [401, 1000, 1001, 1002, 1003, 1004];
const RATE_LIMIT_CODES: unknown[] = [429, 1302, 1303, 1305];

const OUTCOME = shape.object({
  success: shape.boolean,
  code: shape.maybeNumber,
  msg: shape.maybeText,
});

const LIMIT = shape.object({
  type: shape.text,
  unit: shape.maybeNumber,
  number: shape.maybeNumber,
  /** In spite of its name, this is the cap. */
  usage: shape.maybeNumber,
  currentValue: shape.optional(shape.fraction),
  percentage: shape.optional(shape.fraction),
  nextResetTime: shape.epochTime,
});

const QUOTA = shape.object({
  data: shape.object({ level: shape.maybeText, limits: shape.list(LIMIT) }),
});

type Limit = ReturnType<typeof LIMIT>;

export async function read(
  account: VendorAccount,
  { transport, now }: ReadContext,
): Promise<Reading> {
  const path = "/api/monitor/usage/quota/limit";
  const reply = await askVendor(account, path, transport);
  const outcome = bodyOf(reply, OUTCOME);
  if (!outcome.success) throw errorOf(outcome, account);

  const { level, limits } = bodyOf(reply, QUOTA).data;
  const found = limits.filter(({ type }) => type !== TOOL_LIMIT).map(windowOf);
  const notices = found.includes(null) ? [UNKNOWN_LIMIT] : [];
  if (found.length === 0) {
    notices.push(
      noFigures("no limit is reported, and we cannot read a team's plan"),
    );
  }
  return {
    takenAt: correctedTime(now(), reply.serverTime),
    windows: fullestOfEach(found.filter((window) => window !== null)),
    notices,
    planName: level ?? undefined,
    details: { plan: level },
  };
}

function errorOf(
  { code, msg: message }: ReturnType<typeof OUTCOME>,
  account: VendorAccount,
): ApiError {
  if (BAD_KEY_CODES.includes(code)) {
    return codedError("auth", { code, message, advice: keyAdvice(account) });
  }
  if (RATE_LIMIT_CODES.includes(code)) {
    return codedError("rate_limit", { code, message });
  }
  // Code 500 is used for an outage, for a key without a plan, and for a team's.
  const mayBeOutage = code === 500 && !/coding ?plan/i.test(message ?? "");
  const advice =
    "We cannot read a team's plan. For another key, check that it has a Coding Plan, or try again later";
  return codedError(mayBeOutage ? "server" : "rejected", {
    code,
    message,
    advice,
  });
}

/** Gives `null` for a limit whose type, unit or figures we do not know. */
function windowOf(limit: Limit): Window | null {
  const { type, usage: cap, currentValue, percentage, nextResetTime } = limit;
  // The percentage is rounded down, so the counts are used where they exist.
  const ratios = [
    cap && currentValue !== null ? currentValue / cap : null,
    percentage === null ? null : percentage / 100,
  ].filter((ratio) => ratio !== null);
  if (!MODEL_LIMITS.includes(type) || ratios.length === 0) return null;
  const usedRatio = Math.max(...ratios);
  const length = lengthOf(limit);
  if (!length) return withoutPeriod(usedRatio, nextResetTime);
  return planWindow({ ...length, usedRatio, resetsAt: nextResetTime });
}

function lengthOf(
  { unit, number, nextResetTime }: Limit,
): ReturnType<typeof windowOfLength> | null {
  if (unit === UNITS.hour && number !== null && number >= 1) {
    return windowOfLength(number * HOUR);
  }
  // The week's number has been both 1 and 7.
  if (unit === UNITS.week && (number === 1 || number === 7)) {
    return windowOfLength(7 * DAY);
  }
  return unit === UNITS.month && number === 1
    ? monthWindow(nextResetTime)
    : null;
}
