/** The provider-neutral reading. Times are epoch ms on the provider's clock. */
import type { Failure } from "../errors.ts";
import { SECOND } from "../time.ts";

export type Severity = "ok" | "warning" | "critical" | "unknown";

/** One limit, and how much of it is used. */
export interface Window {
  /** `5h`, `7d`, `7d_sonnet`, `tokens`, … */
  name: string;
  /**
   * Its name in our own words, which a model may read. It is absent if a server
   * chose the name.
   */
  ownLabel?: string;
  /** The time from its start to its reset, if that is known. */
  lengthMs?: number;
  /** Whether it limits only one model, as `7d_sonnet` does. */
  isForOneModel?: boolean;
  /**
   * A limit of the plan, a bucket that refills each minute, paid overage, or
   * the user's own limit on spending.
   */
  kind: "plan" | "minute" | "overage" | "budget";
  /** 1 is all of it, and it may pass 1. `null` when it is not known. */
  usedRatio: number | null;
  /** `null` until the window starts, or when it is not known. */
  resetsAt: number | null;
  /**
   * The reset that the provider gave, if that was too far away to be true.
   * `resetsAt` is then only the latest time at which the window can reset.
   */
  claimedReset?: number;
  /** Whether it is used up, or the provider says that it is rejected. */
  isSpent: boolean;
  /**
   * Whether requests are refused because of this window. No provider enforces a
   * budget, but a spent one counts as if it did.
   */
  blocks: boolean;
  /** Its size in the provider's own unit, such as Flows, if that is known. */
  capacity?: number;
  /** What is left of a per-minute bucket. */
  counts?: { remaining: number; limit: number };
  /**
   * Its use in USD, or `null` if that is not known. For a budget this is what
   * was charged, and for a plan it is the value at the provider's prices.
   */
  spentUsd?: number | null;
  /** Its size in USD, if that is known. */
  limitUsd?: number;
}

export interface Money {
  amount: number;
  /** Its ISO 4217 code, such as `USD` or `CNY`. */
  currency: string;
}

/**
 * What a notice can be about. `shortage` is the provider's word that credit or
 * quota has run out. `window` only explains a state that a window or a failed
 * request shows.
 */
export const NOTICE_TOPICS = [
  "account",
  "plan",
  "shortage",
  "near_limit",
  "rate_limit",
  "overage",
  "credit",
  "balance",
  "minimum",
  "budget",
  "unknown_limit",
  "window",
] as const;

/** Something about an account that no window's figures show. */
export interface Notice {
  topic: typeof NOTICE_TOPICS[number];
  severity: Exclude<Severity, "ok">;
  reason: string;
  /**
   * The reason in our own words. It is set only if `reason` contains words that
   * a server chose.
   */
  ownWords?: string;
}

/** What one reply says of an account's quota. */
export interface Reading {
  takenAt: number;
  windows: Window[];
  notices: Notice[];
  /** Whether paid credit takes over from a spent plan, if that is known. */
  hasOverage?: boolean;
  /** Whether a second request gives a balance, which pays beyond the plan. */
  hasBalance?: boolean;
  /** The name of the account's plan, if it has one. */
  planName?: string;
  /** Whether the account has no plan that serves API requests. */
  isPlanless?: boolean;
  /** Whether that is so because its plan has expired. */
  hasExpired?: boolean;
  /**
   * How many early resets are left. It is set only if one would free a spent
   * window now.
   */
  usefulResets?: number;
  /** The window that the provider says is binding. */
  binding?: string;
  /**
   * The wait that the server asked for, if it refused the request for its rate.
   */
  retryAfterMs?: number | null;
  /** What it cost to ask, in USD. */
  costUsd?: number;
  /** The account's credit in each currency, if the reply shows it. */
  balances?: Money[];
  /**
   * It is set if a second request for the credit gave none. That request is not
   * repeated for `cooldownMs` after the local time `at`. `error` is `null` if
   * such a key is not expected to read the credit.
   */
  missedCredit?: { error: Failure | null; at: number; cooldownMs: number };
  /** The provider's own fields, which go into the JSON unchanged. */
  details: Record<string, unknown>;
  /** The reply itself, if a view shows more of it than these fields. */
  reply?: unknown;
}

/** One attempt to read an account: a reading or an error, never both. */
export interface Observation {
  /** When it ended, on the local clock. */
  at: number;
  latencyMs: number;
  reading: Reading | null;
  error: Failure | null;
}

/** What is known of an account: the last attempt, and the last that worked. */
export interface Observations {
  latest: Observation;
  lastGood: Observation | null;
}

export function isBudget({ kind }: Pick<Window, "kind">): boolean {
  return kind === "budget";
}

/** Whether the window fills until its reset, as a plan's or a budget does. */
export function isLongTerm({ kind }: Pick<Window, "kind">): boolean {
  return kind === "plan" || kind === "budget";
}

/** The local time, unless a `Date` header shows that the local clock is off. */
export function correctedTime(
  localTime: number,
  serverTime: number | null,
): number {
  // The header has whole seconds, and took some time to arrive.
  const isOff = serverTime && Math.abs(serverTime - localTime) > 5 * SECOND;
  return isOff ? serverTime : localTime;
}

/** A ratio as a percentage that compares exactly: 0.07 is 7, not 7.000…01. */
export function percentOf(ratio: number): number {
  return Math.round(ratio * 1e10) / 1e8;
}

/** Whether the window is spent, or its use is this percentage or more. */
export function isAtOrOver(
  { isSpent, usedRatio }: Pick<Window, "isSpent" | "usedRatio">,
  percent: number,
): boolean {
  const used = isSpent ? 1 : usedRatio;
  return used !== null && percentOf(used) >= percent;
}

/**
 * Whether the window has reset since the reading. A reset that was already past
 * when it was read does not count: a new reply is trusted as it is.
 */
export function hasReset(
  window: Window,
  { takenAt }: Reading,
  ageMs: number,
): boolean {
  const { resetsAt } = window;
  return isLongTerm(window) && resetsAt !== null && takenAt < resetsAt &&
    resetsAt <= takenAt + ageMs;
}

/** The reading after `ageMs`. The use of a window that has reset is unknown. */
export function agedReading(reading: Reading, ageMs: number): Reading {
  const notices = [...reading.notices];
  const windows = reading.windows.map((window) => {
    if (!hasReset(window, reading, ageMs)) return window;
    const reason = `${window.name} has reset`;
    notices.push({ topic: "window", severity: "unknown", reason });
    const unknown = { usedRatio: null, spentUsd: null, resetsAt: null };
    return { ...window, ...unknown, isSpent: false, blocks: false };
  });
  return { ...reading, windows, notices };
}
