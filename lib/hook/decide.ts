/**
 * The hook's one decision: whether the agent goes on, waits or is stopped.
 *
 * 1. The agent is stopped for a full window that it cannot wait for.
 * 2. Otherwise it waits for every full window that it can wait for.
 * 3. It also waits while a budget is at stake, and the hook does not know
 *    whether that allows the call. After `max_wait`, it is stopped.
 * 4. Otherwise it goes on, also if the hook does not know the quota. The worst
 *    result is then a refusal, which is free and can be resumed.
 *
 * A person can let an agent pass every limit but a budget itself.
 */
import { reportedReset } from "../alerts/findings.ts";
import type { Failure } from "../errors.ts";
import type { Account, ZenMuxAccount } from "../providers/account.ts";
import { type ProviderName, PROVIDERS } from "../providers/table.ts";
import { spentPlanWindows } from "../quota/payer.ts";
import { isAtOrOver, isBudget } from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import { lastReset, type WindowStanding } from "../quota/window_standing.ts";
import { MINUTE, SECOND } from "../time.ts";
import { actionAt, isBudgetAtStake, type Limit, limitsFor } from "./limits.ts";
import type { Policy } from "./policy.ts";

/** For how long a reading of the plan counts after later requests failed. */
const RECENT = 5 * MINUTE;
/** The same for a figure of the spending. */
export const RECENT_SPENDING: number = 15 * MINUTE;

/** For how long a window is waited for if it is still full after its reset. */
const LATE_RESET = 2 * MINUTE;
/** The same for a spent window. It is longer, because a call would fail. */
const LATE_RESET_IF_SPENT = 15 * MINUTE;

/**
 * A wait may last this much longer than `max_wait`, so that it can still see a
 * reset that comes at its very end.
 */
const LAST_READING = 30 * SECOND;

/** One limit of one window, until that window resets. */
export interface LimitKey {
  id: string;
  resetsAt: number | null;
}

/** A window that has reached a limit. */
export interface FullWindow {
  standing: Standing;
  window: WindowStanding;
  limit: Limit;
  /** When it stops limiting the agent. That is usually its reset. */
  endsAt: number | null;
  action: ReturnType<typeof actionAt>;
  key: LimitKey;
  /** Whether a person has let the conversation pass it. */
  isPassed: boolean;
}

/** What the hook would have to know, because a budget is at stake. */
export type Unknown =
  | { what: "config"; error: unknown }
  | { what: "account" }
  | { what: "budget"; account: ZenMuxAccount }
  | { what: "spending" | "plan"; account: Account; error: Failure | null };

export interface Situation {
  policy: Policy;
  /** One for each of the policy's accounts, if they were read. */
  standings: Standing[];
  isPassed(key: LimitKey): boolean;
  /** Whether the agent is paused or stopped already. */
  isHeld: boolean;
  /** Whether this call has begun to wait. */
  isWaiting: boolean;
  /** How much of `max_wait` this call has not used yet. */
  waitLeftMs: number;
}

export interface Decision {
  action: "go_on" | "wait" | "stop";
  /** Why it waits or stops. If it goes on, the full windows that it passes. */
  windows: FullWindow[];
  unknown?: Unknown;
}

export function decide(situation: Situation): Decision {
  const { policy, standings: [standing], waitLeftMs } = situation;
  const { account, agent } = policy;
  const full = account && standing ? fullWindows(standing, situation) : [];
  const withAction = (wanted: FullWindow["action"]) =>
    full.filter(({ action, isPassed }) => action === wanted && !isPassed);
  let stops = withAction("stop");
  let unknown = unknownOf(situation);

  // A plan that cannot be read may cover the call, so no budget stops it yet.
  const mayWaitForPlan = waitLeftMs > 0 && stops.some(isOfBudget);
  if (account && standing?.error && mayWaitForPlan) {
    stops = stops.filter((one) => !isOfBudget(one));
    unknown ??= { what: "plan", account, error: standing.error };
  }

  const hasWaitedInVain = unknown && waitLeftMs <= 0 && agent.canStop;
  if (stops.length > 0 || hasWaitedInVain) {
    return { action: "stop", windows: stops, unknown };
  }
  const pauses = withAction("pause");
  if (pauses.length > 0 || unknown) {
    return { action: "wait", windows: pauses, unknown };
  }
  return { action: "go_on", windows: full };
}

/**
 * Whether a job that was refused waits. That helps only if every spent window
 * resets in time, and it happens only once for a reset.
 */
export function decideAfterRefusal(situation: Situation): Decision {
  const { standings: [standing] } = situation;
  if (!standing || standing.block?.by === "account") {
    return { action: "go_on", windows: [] };
  }
  const windows = spentPlanWindows(standing)
    .filter((window) => isTrusted(window, standing, situation))
    .map((window): FullWindow => {
      const id = JSON.stringify(["refused", standing.name, window.name]);
      const key = { id, resetsAt: reportedReset(window) };
      const endsAt = window.resetsAt;
      const inTime = endsInTime(endsAt, standing, situation);
      return {
        standing,
        window,
        limit: { ...WHEN_SPENT, window: window.name },
        endsAt,
        action: inTime ? "pause" : "warn",
        key,
        isPassed: situation.isPassed(key),
      };
    });
  const isUseful = windows.length > 0 &&
    windows.every(({ action, isPassed }) => action === "pause" && !isPassed);
  return { action: isUseful ? "wait" : "go_on", windows };
}

const WHEN_SPENT = {
  action: "pause",
  percent: 100,
  from: "default",
  appliesNow: true,
} as const;

/** Whether the figure of a budget's window is new enough to count. */
export function isKnownSpending(window: WindowStanding): boolean {
  const { isSpent, usedRatio, ageMs } = window;
  // Spending never falls, so a spent budget stays spent until its reset.
  if (isSpent) return true;
  return usedRatio !== null && ageMs !== null && ageMs <= RECENT_SPENDING;
}

function isOfBudget({ window }: FullWindow): boolean {
  return isBudget(window);
}

function unknownOf({ policy, standings }: Situation): Unknown | undefined {
  const { problem, selection, account, agent } = policy;
  if (problem?.mayHideBudget) return { what: "config", error: problem.error };
  const isAtStake = selection.accounts
    .some((one, index) => isBudgetAtStake(one, agent, standings[index]));
  if (!isAtStake) return undefined;
  if (account?.provider !== "zenmux") return { what: "account" };
  if (account.budgetProblem) return { what: "budget", account };
  const unread = standings[0]?.windows
    .find((window) => isBudget(window) && !isKnownSpending(window));
  return unread && { what: "spending", account, error: unread.error };
}

function fullWindows(standing: Standing, situation: Situation): FullWindow[] {
  const limits = limitsFor(situation.policy, standing)
    .filter(({ appliesNow }) => appliesNow);
  return standing.windows
    .filter((window) => isTrusted(window, standing, situation))
    .flatMap((window) => {
      // A budget can have two limits for a pause, and the higher one is last.
      const reached = (action: Limit["action"]) =>
        limits.findLast((limit) =>
          limit.window === window.name && limit.action === action &&
          isAtOrOver(window, limit.percent)
        );
      const at = (limit: Limit) =>
        fullWindow({ standing, window, limit }, situation);
      const pauseLimit = reached("pause");
      const stopLimit = reached("stop");

      const atPause = pauseLimit ? [at(pauseLimit)] : [];
      const waits = atPause
        .some(({ action, isPassed }) => action === "pause" && !isPassed);
      if (!stopLimit || waits || hasReset(window, standing)) return atPause;
      return [...atPause, at(stopLimit)];
    });
}

function fullWindow(
  subject: Pick<FullWindow, "standing" | "window" | "limit">,
  situation: Situation,
): FullWindow {
  const { standing, window, limit } = subject;
  const endsAt = endOf(window, standing, situation.policy);
  const action = actionAt(limit, situation.policy, {
    endsInTime: endsInTime(endsAt, standing, situation),
  });
  const id = JSON.stringify([
    action,
    standing.name,
    limit.window,
    limit.action,
    limit.percent,
    limit.budgetUsd,
    // A person who ended a pause at 96% still wants one at 100%.
    action === "pause" && window.isSpent,
  ]);
  const key = { id, resetsAt: reportedReset(window) };
  const isPassed = limit.from !== "budget" && situation.isPassed(key);
  return { ...subject, endsAt, action, key, isPassed };
}

/** Whether the window's figure can hold the agent. */
function isTrusted(
  window: WindowStanding,
  standing: Standing,
  { isHeld, waitLeftMs }: Situation,
): boolean {
  // Spending never falls, so it is at least what an old figure says.
  if (isBudget(window)) return true;
  const { resetsAt, isSpent } = window;
  const { now, isStale, ageMs, provider } = standing;
  if (resetsAt !== null && resetsAt <= now) {
    const lateMs = isSpent ? LATE_RESET_IF_SPENT : LATE_RESET;
    if (now >= resetsAt + lateMs || waitLeftMs <= -LAST_READING) return false;
  }
  if (!isStale || ageMs !== null && ageMs <= RECENT) return true;

  // Use falls before the reset only through an early reset. An agent that is
  // paused or stopped assumes that there was none, so that an outage does not
  // release it.
  const { canResetEarly } = PROVIDERS[provider as ProviderName];
  return resetsAt !== null && (isHeld || !canResetEarly);
}

function hasReset({ resetsAt }: WindowStanding, { now }: Standing): boolean {
  return resetsAt !== null && resetsAt <= now;
}

function endsInTime(
  endsAt: number | null,
  { now }: Standing,
  { waitLeftMs, isWaiting }: Situation,
): boolean {
  // Without the slack, a small delay could end a wait just before its reset.
  const slackMs = isWaiting ? LAST_READING : 0;
  return endsAt !== null && Math.max(0, endsAt - now) <= waitLeftMs + slackMs;
}

/** A budget also stops limiting a subscription's key when the plan resets. */
export function endOf(
  window: WindowStanding,
  standing: Standing,
  { agent }: Policy,
): number | null {
  const { resetsAt } = window;
  const isUntilPlan = isBudget(window) && agent.billing === "subscription";
  const planReset = isUntilPlan ? lastReset(spentPlanWindows(standing)) : null;
  if (resetsAt === null || planReset === null) return resetsAt;
  const isOverdue = standing.now >= planReset + LATE_RESET_IF_SPENT;
  return isOverdue ? resetsAt : Math.min(resetsAt, planReset);
}
