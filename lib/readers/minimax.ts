/** Reads a MiniMax Token Plan. The vendor does not document this reply. */
import {
  askVendor,
  bodyOf,
  codedError,
  keyAdvice,
} from "../client/ask_vendor.ts";
import * as shape from "../client/shape.ts";
import type { ApiError, FailureKind } from "../errors.ts";
import type { VendorAccount } from "../providers/account.ts";
import {
  correctedTime,
  type Notice,
  type Reading,
  type Window,
} from "../quota/reading.ts";
import { windowOfLength } from "../quota/window_names.ts";
import { DAY, HOUR } from "../time.ts";
import {
  noFigures,
  planWindow,
  type ReadContext,
  UNKNOWN_LIMIT,
} from "./plan_parts.ts";

/** The usual length of the short window. */
const SHORT = 5 * HOUR;

const STATUS = { limited: 1, spent: 2, unlimited: 3 };

const ERROR_KINDS: Record<number, FailureKind> = {
  1000: "server",
  1001: "server",
  1002: "rate_limit",
  1004: "auth",
  2049: "auth",
};
const NO_PLAN_CODE = 2062;

const OUTCOME = shape.object({
  base_resp: shape.object({
    status_code: shape.number,
    status_msg: shape.maybeText,
  }),
});

/** The counts of calls are left out. They have meant both "left" and "used". */
const ROW = shape.object({
  model_name: shape.text,
  start_time: shape.epochTime,
  end_time: shape.epochTime,
  current_interval_remaining_percent: shape.maybeNumber,
  current_interval_status: shape.maybeNumber,
  weekly_end_time: shape.epochTime,
  current_weekly_remaining_percent: shape.maybeNumber,
  current_weekly_status: shape.maybeNumber,
});

const QUOTA = shape.object({ model_remains: shape.list(ROW) });

type Row = ReturnType<typeof ROW>;

interface Period {
  status: number | null;
  percentLeft: number | null;
  span: ReturnType<typeof windowOfLength>;
  resetsAt: number | null;
}

export async function read(
  account: VendorAccount,
  { transport, now }: ReadContext,
): Promise<Reading> {
  const reply = await askVendor(account, "/v1/token_plan/remains", transport);
  const outcome = bodyOf(reply, OUTCOME).base_resp;
  if (outcome.status_code !== 0) throw errorOf(outcome, account);

  const row = textRow(bodyOf(reply, QUOTA).model_remains);
  const found = (row ? periodsOf(row) : []).map(windowOf);
  const { extraUsage: hasOverage } = account;
  const windows = found.filter((window) => window !== null)
    .map((window) => ({ ...window, blocks: window.blocks && !hasOverage }));
  const notices: Notice[] = found.includes(null) ? [UNKNOWN_LIMIT] : [];
  if (found.length === 0) {
    notices.push(noFigures("the plan reports no limit for text models"));
  }
  const takenAt = correctedTime(now(), reply.serverTime);
  return { takenAt, windows, notices, hasOverage, details: {} };
}

function errorOf(
  outcome: ReturnType<typeof OUTCOME>["base_resp"],
  account: VendorAccount,
): ApiError {
  const { status_code: code, status_msg: message } = outcome;
  if (code === NO_PLAN_CODE) {
    const advice =
      "Check that the key is a Token Plan's, which starts with sk-cp";
    return codedError("rejected", { code, message, advice });
  }
  const kind = ERROR_KINDS[code] ?? "rejected";
  const advice = kind === "auth" ? keyAdvice(account) : undefined;
  return codedError(kind, { code, message, advice });
}

/** The row of the text models. Speech and video have rows of their own. */
function textRow(rows: Row[]): Row | undefined {
  return rows.find(({ model_name }) => model_name === "general") ??
    rows.find((row) =>
      /^minimax-m/i.test(row.model_name) && periodsOf(row).length > 0
    );
}

/** The periods that have a limit. A model outside the plan has none. */
function periodsOf(row: Row): Period[] {
  const { start_time: start, end_time: end } = row;
  return [{
    status: row.current_interval_status,
    percentLeft: row.current_interval_remaining_percent,
    span: shortSpan(start === null || end === null ? SHORT : end - start),
    resetsAt: end,
  }, {
    status: row.current_weekly_status,
    percentLeft: row.current_weekly_remaining_percent,
    span: windowOfLength(7 * DAY),
    resetsAt: row.weekly_end_time,
  }].filter(({ status }) => status !== STATUS.unlimited);
}

/**
 * The day's last window has only four hours. It keeps the name `5h`, so that
 * the user's limits and the history still find it.
 */
function shortSpan(lengthMs: number): Period["span"] {
  const usual = windowOfLength(SHORT);
  if (lengthMs <= 0) return usual;
  return lengthMs <= SHORT ? { ...usual, lengthMs } : windowOfLength(lengthMs);
}

/** Gives `null` for a period whose status or figures we do not know. */
function windowOf(period: Period): Window | null {
  const { status, span, resetsAt } = period;
  // A spent window may still show its last percentage.
  const left = status === STATUS.spent ? 0 : period.percentLeft;
  const isKnown = status === null || Object.values(STATUS).includes(status);
  if (!isKnown || left === null || left < 0 || left > 100) return null;
  const usedRatio = (100 - left) / 100;
  return planWindow({ ...span, usedRatio, resetsAt });
}
