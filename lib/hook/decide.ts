/**
 * The hook's one decision: whether the agent goes on, waits or is stopped.
 *
 * Each window is judged by itself, and gives at most one finding for each of
 * the two limits. The findings then combine in this order:
 *
 * 1. The agent is stopped for a window that it cannot wait for, unless a
 *    person has let it go on after a stop for that window, reset and limit.
 * 2. Otherwise it will go on, so it first waits for every window that it can.
 * 3. Otherwise it goes on now.
 *
 * A spent budget counts as being at `pause_at`, even if that is not set. The
 * caller leaves out the windows that the agent does not spend.
 */
import { isSameReset, reportedReset } from "../alerts/findings.ts";
import { type ProviderName, PROVIDERS } from "../providers/table.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { lastReset } from "../quota/gate.ts";
import { isAtOrOver, isBudget } from "../quota/reading.ts";
import type { WindowStatus } from "../quota/severity.ts";
import { percentFor } from "../quota/threshold.ts";
import { MINUTE, SECOND } from "../time.ts";
import { windowsOnCredit } from "./billing.ts";
import type { HookLimits } from "./limits.ts";

/** For how long a reading still counts after later requests have failed. */
const RECENT = 5 * MINUTE;

/** For how long a window is waited for if it is still full after its reset. */
const LATE_RESET = 2 * MINUTE;
/** The same for a spent window. It is longer, because a call would fail. */
const LATE_RESET_IF_SPENT = 15 * MINUTE;

/**
 * A wait may last this much longer than `max_wait`, so that it can still see a
 * reset that comes at its very end.
 */
const LAST_READING = 30 * SECOND;

/**
 * - `waits`: the window is at `pause_at`, and resets in time.
 * - `interrupted`: the same, but a person has ended the pause for it.
 * - `resumed`: the same, but a refused job has been woken for this reset.
 * - `too_far`: it is at `pause_at`, and is not known to reset in time.
 * - `at_stop`: it is at `stop_at`, and the agent does not wait for it.
 */
type Kind = "waits" | "interrupted" | "resumed" | "too_far" | "at_stop";

export interface FullWindow {
  kind: Kind;
  status: AccountStatus;
  window: WindowStatus;
  /** The limit that the window has reached. */
  percent: number;
  /** When it stops limiting the agent. That is usually its reset. */
  endsAt: number | null;
}

/** What a conversation has been through, for one reset of one window. */
export interface Mark {
  kind: Kind;
  account: string;
  window: string;
  resetsAt: number | null;
  percent: number;
  wasSpent: boolean;
}

export interface Situation {
  marks: Mark[];
  canStop: boolean;
  /** Whether a model call has just failed. Only spent windows count then. */
  isRefused?: boolean;
  /** Whether it was stopped, and no person has let it go on since. */
  isStopped?: boolean;
  /** For how long this call has waited. It is absent before the wait begins. */
  waitedMs?: number;
}

export interface Decision {
  action: "go_on" | "wait" | "stop";
  /** Why it waits or stops. If it goes on, the full windows that it passes. */
  windows: FullWindow[];
}

export function decide(
  statuses: AccountStatus[],
  limits: HookLimits,
  situation: Situation,
): Decision {
  // With several accounts, we do not know which one's reset to wait for.
  const mayPause = statuses.length === 1;
  const full = statuses.flatMap((status) =>
    status.windows
      .filter((window) => isKnownLimit(window, status, situation))
      .map((window) => ({ status, window, endsAt: endOf(window, status) }))
      .flatMap((subject) => judge(subject, limits, { ...situation, mayPause }))
  );

  const stops = full.filter((one) =>
    (one.kind === "too_far" || one.kind === "at_stop") &&
    !findMark(one, situation)
  );
  if (stops.length > 0 && situation.canStop) {
    return { action: "stop", windows: stops };
  }
  const waits = full.filter(({ kind }) => kind === "waits");
  // A refused job can go on only when every spent window has reset.
  const isUseful = !situation.isRefused || waits.length === full.length;
  if (waits.length > 0 && isUseful) return { action: "wait", windows: waits };
  return { action: "go_on", windows: full };
}

export function markOf({ kind, status, window, percent }: FullWindow): Mark {
  const { name, isSpent: wasSpent } = window;
  return {
    kind,
    account: status.name,
    window: name,
    resetsAt: reportedReset(window),
    percent,
    wasSpent,
  };
}

/** The windows because of which the provider refuses calls. */
export function refusingWindows({ windows }: AccountStatus): WindowStatus[] {
  return windows.filter(({ kind, blocks }) => kind === "plan" && blocks);
}

export function hasRefusingWindow(status: AccountStatus): boolean {
  return refusingWindows(status).length > 0;
}

export function withoutPersonsMarks(marks: Mark[]): Mark[] {
  return marks.filter(({ kind }) => kind === "resumed");
}

/** Whether the window limits all model calls, and its figure can be trusted. */
function isKnownLimit(
  window: WindowStatus,
  status: AccountStatus,
  { waitedMs, isStopped, isRefused }: Situation,
): boolean {
  const { kind, resetsAt, isSpent } = window;
  const { provider, isPlanless, isStale, ageMs, now } = status;
  // Spending never falls, and no provider refuses a call for our budget.
  if (kind === "budget") return !isRefused;
  if (kind !== "plan" || window.isForOneModel || isPlanless) return false;
  const lateMs = isSpent ? LATE_RESET_IF_SPENT : LATE_RESET;
  if (resetsAt !== null && now >= resetsAt + lateMs) return false;

  const isRecent = !isStale || ageMs !== null && ageMs <= RECENT;
  // Use falls before the reset only through an early reset. An agent that is
  // paused or stopped assumes that there was none, so that an outage does not
  // release it.
  const { canResetEarly } = PROVIDERS[provider as ProviderName];
  const cannotHaveFallen = !canResetEarly || waitedMs !== undefined ||
    isStopped === true;
  return isRecent || resetsAt !== null && cannotHaveFallen;
}

/**
 * With Extra Usage, a budget also stops limiting the agent when the plan covers
 * its calls again.
 */
function endOf(window: WindowStatus, status: AccountStatus): number | null {
  const { resetsAt } = window;
  if (!isBudget(window) || resetsAt === null) return resetsAt;
  const planReset = lastReset(windowsOnCredit(status));
  const isExpected = planReset !== null &&
    status.now < planReset + LATE_RESET_IF_SPENT;
  return isExpected ? Math.min(resetsAt, planReset) : resetsAt;
}

type Subject = Pick<FullWindow, "status" | "window" | "endsAt">;

function judge(
  subject: Subject,
  limits: HookLimits,
  situation: Situation & { mayPause: boolean },
): FullWindow[] {
  const { status, window } = subject;
  const forPause = situation.mayPause
    ? judgeForPause(subject, limits, situation)
    : null;
  const found = forPause ? [forPause] : [];
  const hasReset = window.resetsAt !== null && window.resetsAt <= status.now;
  if (limits.stopAt === null || situation.isRefused) return found;
  if (forPause?.kind === "waits" || hasReset) return found;

  const percent = percentFor(limits.stopAt, window);
  if (!isAtOrOver(window, percent)) return found;
  return [...found, { ...subject, kind: "at_stop", percent }];
}

function judgeForPause(
  subject: Subject,
  { pauseAt, maxWaitMs }: HookLimits,
  situation: Situation,
): FullWindow | null {
  const { status, window, endsAt } = subject;
  const { isRefused, canStop, waitedMs = 0 } = situation;
  const threshold = pauseAt ?? (isBudget(window) ? 100 : null);
  // A reset does not help an account that is refused for another reason.
  const isRefusedAnyway = status.notices.some(({ severity }) =>
    severity === "critical"
  );
  if (threshold === null || isRefusedAnyway) return null;
  // A person who went on at 90% of a budget has not agreed to exceed it.
  const isSpentBudget = isBudget(window) && window.isSpent;
  const percent = isRefused || isSpentBudget
    ? 100
    : percentFor(threshold, window);
  if (isRefused ? !window.blocks : !isAtOrOver(window, percent)) return null;

  const as = (kind: Kind) => ({ ...subject, kind, percent });
  if (endsAt === null) return as("too_far");
  const resetsInMs = endsAt - status.now;
  // Only a pause keeps an agent that cannot be stopped from spending more.
  const leftMs = isSpentBudget && !canStop ? Infinity : maxWaitMs - waitedMs;
  if (resetsInMs <= 0 && leftMs <= -LAST_READING) return null;
  // Without the slack, a small delay could end a wait just before its reset.
  const slackMs = waitedMs > 0 ? LAST_READING : 0;
  if (resetsInMs > leftMs + slackMs) return as("too_far");

  const passed = as(isRefused ? "resumed" : "interrupted");
  return findMark(passed, situation) ? passed : as("waits");
}

function findMark(
  full: FullWindow,
  { marks }: Situation,
): Mark | undefined {
  const wanted = markOf(full);
  return marks.find((mark) =>
    mark.kind === wanted.kind && mark.account === wanted.account &&
    mark.window === wanted.window && mark.percent === wanted.percent &&
    isSameReset(mark.resetsAt, wanted.resetsAt) &&
    // A person who ended a pause at 96% still wants one at 100%.
    (mark.kind !== "interrupted" || mark.wasSpent || !wanted.wasSpent)
  );
}
