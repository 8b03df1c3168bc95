/**
 * The hook's one decision: whether the agent goes on, waits or is stopped.
 *
 * Each window is judged by itself against the limits that apply to it, and
 * gives at most one finding for a pause and one for a stop. The findings then
 * combine in this order:
 *
 * 1. The agent is stopped for a window that it cannot wait for, unless a
 *    person has let it go on after a stop for that window, reset and limit.
 * 2. Otherwise it will go on, so it first waits for every window that it can.
 * 3. Otherwise it goes on now.
 *
 * A person can let an agent pass every limit but a spent budget.
 */
import { isSameReset, reportedReset } from "../alerts/findings.ts";
import { type ProviderName, PROVIDERS } from "../providers/table.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { isAtOrOver, isBudget } from "../quota/reading.ts";
import type { WindowStatus } from "../quota/severity.ts";
import { isCritical, lastReset } from "../quota/window_standing.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Limit } from "./limits.ts";
import type { Watched } from "./watch.ts";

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
 * - `waits`: the window is at a limit for a pause, and resets in time.
 * - `interrupted`: the same, but a person has ended the pause for it.
 * - `resumed`: the same, but a refused job has been woken for this reset.
 * - `too_far`: it is at such a limit, and is not known to reset in time.
 * - `at_stop`: it is at `stop_at`, and the agent does not wait for it.
 */
type Kind = "waits" | "interrupted" | "resumed" | "too_far" | "at_stop";

export interface FullWindow {
  kind: Kind;
  status: AccountStatus;
  window: WindowStatus;
  /** The limit that the window has reached. */
  limit: Limit;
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
  /** For a budget: its amount. Release 0.5 did not store it. */
  budgetUsd?: number;
}

export interface Situation {
  marks: Mark[];
  canStop: boolean;
  maxWaitMs: number;
  /** Whether a model call has just failed. Only spent windows count then. */
  isRefused?: boolean;
  /** Whether the last decision found a window at its limit. */
  wasAtLimit?: boolean;
  /** For how long this call has waited. It is absent before the wait begins. */
  waitedMs?: number;
}

export interface Decision {
  action: "go_on" | "wait" | "stop";
  /** Why it waits or stops. If it goes on, the full windows that it passes. */
  windows: FullWindow[];
}

export function decide(watched: Watched[], situation: Situation): Decision {
  const full = watched.flatMap(({ status, limits }) =>
    status.windows
      .filter((window) => isKnown(window, status, situation))
      .map((window) => ({ status, window, endsAt: endOf(window, status) }))
      .flatMap((subject) => judge(subject, limits, situation))
  );

  const stops = full.filter((one) =>
    (one.kind === "too_far" || one.kind === "at_stop") &&
    !isPassed(one, situation)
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

export function markOf({ kind, status, window, limit }: FullWindow): Mark {
  return {
    kind,
    account: status.name,
    window: window.name,
    resetsAt: reportedReset(window),
    percent: limit.percent,
    wasSpent: window.isSpent,
    budgetUsd: limit.budgetUsd,
  };
}

export function isSpentBudget(window: WindowStatus): boolean {
  return isBudget(window) && window.isSpent;
}

/** The windows because of which the provider refuses calls. */
export function refusingWindows({ windows }: AccountStatus): WindowStatus[] {
  return windows.filter((one) => one.kind === "plan" && isCritical(one));
}

export function hasRefusingWindow(status: AccountStatus): boolean {
  return refusingWindows(status).length > 0;
}

export function withoutPersonsMarks(marks: Mark[]): Mark[] {
  return marks.filter(({ kind }) => kind === "resumed");
}

/** Whether the window's figure can be trusted for a decision. */
function isKnown(
  window: WindowStatus,
  status: AccountStatus,
  { waitedMs, wasAtLimit, isRefused }: Situation,
): boolean {
  const { resetsAt, isSpent } = window;
  // Spending never falls, and no provider refuses a call for our budget.
  if (isBudget(window)) return !isRefused;
  const lateMs = isSpent ? LATE_RESET_IF_SPENT : LATE_RESET;
  if (resetsAt !== null && status.now >= resetsAt + lateMs) return false;

  // Use falls before the reset only through an early reset. An agent that is
  // paused or stopped assumes that there was none, so that an outage does not
  // release it.
  const { canResetEarly } = PROVIDERS[status.provider as ProviderName];
  const cannotHaveFallen = !canResetEarly || waitedMs !== undefined ||
    wasAtLimit === true;
  return isRecent(status) || resetsAt !== null && cannotHaveFallen;
}

function isRecent({ isStale, ageMs }: AccountStatus): boolean {
  return !isStale || ageMs !== null && ageMs <= RECENT;
}

/** A budget also stops limiting the agent when the plan covers its calls. */
function endOf(window: WindowStatus, status: AccountStatus): number | null {
  const { resetsAt } = window;
  if (!isBudget(window) || resetsAt === null) return resetsAt;
  return Math.min(resetsAt, whenPlanMayCover(status) ?? resetsAt);
}

/** When the plan is expected to cover the agent's calls again, if it is. */
function whenPlanMayCover(status: AccountStatus): number | null {
  const { windows, error, ageMs, now } = status;
  const ofPlan = windows.filter(({ kind }) => kind === "plan");
  const spent = ofPlan.filter(({ isSpent }) => isSpent);
  if (spent.length > 0) {
    const reset = lastReset(spent);
    return reset !== null && now < reset + LATE_RESET_IF_SPENT ? reset : null;
  }
  // A short outage must not end a job that the plan has covered so far.
  const isShortOutage = error && ageMs !== null && ageMs < RECENT;
  return isShortOutage && ofPlan.length > 0 ? now - ageMs + RECENT : null;
}

type Subject = Pick<FullWindow, "status" | "window" | "endsAt">;

function judge(
  subject: Subject,
  limits: Limit[],
  situation: Situation,
): FullWindow[] {
  const { status, window } = subject;
  // A budget can have two limits for a pause, and the higher one comes last.
  const reached = (action: Limit["action"]) =>
    limits.findLast((limit) =>
      limit.window === window.name && limit.action === action &&
      isAtOrOver(window, limit.percent)
    );
  const pause = reached("pause");
  const forPause = pause &&
    judgeForPause({ ...subject, limit: pause }, situation);
  const found = forPause ? [forPause] : [];

  const stop = reached("stop");
  const hasReset = window.resetsAt !== null && window.resetsAt <= status.now;
  if (!stop || situation.isRefused) return found;
  if (forPause?.kind === "waits" || hasReset) return found;
  return [...found, { ...subject, kind: "at_stop", limit: stop }];
}

function judgeForPause(
  subject: Omit<FullWindow, "kind">,
  situation: Situation,
): FullWindow | null {
  const { status, window, endsAt } = subject;
  const { isRefused, canStop, maxWaitMs, waitedMs = 0 } = situation;
  // A reset does not help an account that is refused for another reason.
  const isRefusedAnyway = status.notices.some(({ severity }) =>
    severity === "critical"
  );
  if (isRefusedAnyway || isRefused && !isCritical(window)) return null;

  const as = (kind: Kind) => ({ ...subject, kind });
  if (endsAt === null) return as("too_far");
  // Only a pause keeps an agent that cannot be stopped from spending more.
  if (isSpentBudget(window) && !canStop) return as("waits");
  const resetsInMs = endsAt - status.now;
  const leftMs = maxWaitMs - waitedMs;
  if (resetsInMs <= 0 && leftMs <= -LAST_READING) {
    return isSpentBudget(window) ? as("too_far") : null;
  }
  // Without the slack, a small delay could end a wait just before its reset.
  const slackMs = waitedMs > 0 ? LAST_READING : 0;
  if (resetsInMs > leftMs + slackMs) return as("too_far");

  const passed = as(isRefused ? "resumed" : "interrupted");
  return isPassed(passed, situation) ? passed : as("waits");
}

/** Whether the conversation has a mark that lets it pass this finding. */
function isPassed(full: FullWindow, { marks }: Situation): boolean {
  if (isSpentBudget(full.window)) return false;
  const wanted = markOf(full);
  const isSameLimit = ({ percent, budgetUsd = wanted.budgetUsd }: Mark) =>
    percent === wanted.percent && budgetUsd === wanted.budgetUsd;
  return marks.some((mark) =>
    mark.kind === wanted.kind && mark.account === wanted.account &&
    mark.window === wanted.window &&
    isSameReset(mark.resetsAt, wanted.resetsAt) &&
    // A job is resumed only once for a reset, whatever the limit is.
    (mark.kind === "resumed" || isSameLimit(mark)) &&
    // A person who ended a pause at 96% still wants one at 100%.
    (mark.kind !== "interrupted" || mark.wasSpent || !wanted.wasSpent)
  );
}
