/** Who pays for an account's next call, and what blocks that call. */
import type { Credit } from "./credit.ts";
import { isBudget, type Notice, type Reading } from "./reading.ts";
import {
  isCritical,
  lastReset,
  type WindowStanding,
} from "./window_standing.ts";

/**
 * It is `plan` only if the plan is known to cover the call. It is `unknown` if
 * the plan cannot be read, or is spent while `extra_usage` is not given.
 */
export type Payer = "plan" | "credit" | "nobody" | "unknown";

export interface Block {
  /**
   * The first of these that applies:
   *
   * - `account`: the provider refuses it whatever its windows say, as in a ban.
   * - `quota`: a window of the provider's is spent, and no credit is known to
   *   take over.
   * - `credit`: credit pays for the calls, and has run out.
   * - `budget`: the user's own limit is spent.
   */
  by: "account" | "quota" | "credit" | "budget";
  /**
   * Whether the provider is known to refuse the call. It does not enforce a
   * budget, and packs that no reply shows may pay in the place of credit.
   */
  isCertain: boolean;
  /** When it ends, or `null` if time is not known to end it. */
  until: number | null;
}

interface Windows {
  windows: WindowStanding[];
}

/** The spent windows of the plan, whether or not credit takes over. */
export function spentPlanWindows({ windows }: Windows): WindowStanding[] {
  return windows.filter((one) =>
    one.kind === "plan" && one.isSpent &&
    (!one.isForOneModel || isCritical(one))
  );
}

/** Who paid at the time of the reading. */
export function payerOf(reading: Reading, windows: WindowStanding[]): Payer {
  const { notices, isPlanless, hasOverage, balances } = reading;
  const has = (topic: Notice["topic"]) =>
    notices.some((notice) => notice.topic === topic);
  if (notices.some(isCritical)) return "nobody";
  if (spentPlanWindows({ windows }).length > 0) {
    if (hasOverage === undefined) return "unknown";
    return hasOverage ? "credit" : "nobody";
  }
  if (isPlanless || balances || has("overage")) return "credit";
  const hasPlan = windows.some(({ kind }) => kind === "plan");
  return hasPlan && !has("unknown_limit") ? "plan" : "unknown";
}

/** `isCurrent` is false if the reading is from before an error. */
export function blockOf(
  { windows, notices, credit }: Windows & {
    notices: Notice[];
    credit?: Credit;
  },
  isCurrent: boolean,
): Block | null {
  if (notices.some(isCritical)) {
    return { by: "account", isCertain: isCurrent, until: null };
  }
  const blocking = windows.filter(isCritical);
  const quota = blocking.filter((window) => !isBudget(window));
  if (quota.length > 0) {
    const isKnown = quota.some(({ state }) => state === "blocked");
    const until = lastReset(quota);
    return { by: "quota", isCertain: isCurrent && isKnown, until };
  }
  if (credit?.hasRunOut) {
    const until = lastReset(spentPlanWindows({ windows }));
    return { by: "credit", isCertain: false, until };
  }
  if (blocking.length === 0) return null;
  return { by: "budget", isCertain: false, until: lastReset(blocking) };
}
