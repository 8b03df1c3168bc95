/** What is new about an account, given what has been told. */
import type { AccountStatus } from "../quota/account_status.ts";
import { MINUTE } from "../time.ts";
import {
  type Finding,
  findingsOf,
  isSameReset,
  isUndecided,
  RANK,
} from "./findings.ts";

/** A transient failure is told once it has lasted this long. A probe repeats as often. */
const OUTAGE_MS = 15 * MINUTE;

/** All that has changed for one account. It makes one message. */
export interface QuotaEvent {
  status: AccountStatus;
  /** The findings that are new, have become graver, or are due to be repeated. */
  added: Finding[];
  /** The findings that were told, and have ended or become less grave. */
  ended: Finding[];
  /** The findings that were told, and are still true. */
  standing: Finding[];
}

/** What has been told of an account. Times are on the local clock. */
export interface Told {
  /** `at` is when it was last told, or when a pending failure began. */
  findings: (Finding & { at: number })[];
  /** When the request for the newest reading behind this was sent. */
  readAt?: number;
  hadPlan?: boolean;
}

export interface EventOptions {
  /** The local time. */
  now: number;
  minBalance?: number;
  /** Repeat an alert this often while the problem lasts. */
  repeatMs?: number;
}

/** The event for this status, if there is one, and what has been told after it. */
export function eventOf(
  before: Told,
  status: AccountStatus,
  options: EventOptions,
): { event: QuotaEvent | null; told: Told } {
  const { now, minBalance } = options;
  if (isOutdated(status, before, now)) return { event: null, told: before };
  const event: QuotaEvent = { status, added: [], ended: [], standing: [] };
  const findings: Told["findings"] = [];

  // An account that never had a subscription is not warned that it has none, and a
  // window that was told as spent needs no forecast.
  const hadPlan = before.hadPlan || !status.error && !status.isPlanless;
  const wasToldAsSpent = (name?: string) =>
    before.findings.some((told) =>
      told.window === name && told.rank > RANK.warning &&
      isUndecided(told, status)
    );
  const current = findingsOf(status, minBalance).filter(({ topic, window }) =>
    topic === "pace"
      ? !wasToldAsSpent(window)
      : topic !== "plan" || hadPlan || status.planName !== undefined
  );
  const shouldRepeat = before.findings.some((told) =>
    isRepeatDue(told, options) && current.some((one) => isSame(one, told))
  );
  for (const finding of current) {
    const told = before.findings.find((one) => isSame(one, finding));
    const since = Math.min(told?.at ?? now, now);
    if (finding.rank === RANK.pending) {
      const isOutage = now - since >= OUTAGE_MS;
      finding.rank = told?.rank || (isOutage ? RANK.warning : RANK.pending);
    }
    const change = finding.rank - (told?.rank ?? RANK.pending);
    const isHovering = change < 0 && isUndecided(told!, status, minBalance);
    const isNew = change > 0 || change === 0 && finding.reason !== told?.reason;
    if (change < 0 && !isHovering) event.ended.push(told!);
    const isTold = finding.rank > RANK.pending && (isNew || shouldRepeat);
    if (isTold) event.added.push(finding);
    else if (finding.rank > RANK.pending) event.standing.push(finding);
    const kept = isHovering ? told! : finding;
    findings.push({ ...kept, at: isTold ? now : since });
  }
  for (const told of before.findings) {
    if (current.some((one) => isSame(one, told))) continue;
    if (isUndecided(told, status, minBalance)) findings.push(told);
    else if (told.rank > RANK.pending) event.ended.push(told);
  }
  // Windows that went away with the plan have not recovered.
  const hasLostPlan = event.added.some(({ topic }) => topic === "plan");
  if (status.isPlanless && hasLostPlan) event.ended = [];

  return {
    event: event.added.length + event.ended.length > 0 ? event : null,
    told: { findings, readAt: status.askedAt, hadPlan },
  };
}

function isSame(a: Finding, b: Finding): boolean {
  return a.topic === b.topic && a.window === b.window &&
    isSameReset(a.resetsAt, b.resetsAt);
}

/** Whether the reading is old, has a window that reset, or was overtaken by a newer one. */
function isOutdated(status: AccountStatus, told: Told, now: number): boolean {
  const { askedAt, error, isStale, ageMs, windows } = status;
  // A time in the future means that the clock was set back.
  if (askedAt < told.readAt! && told.readAt! <= now) return true;
  return !error &&
    (isStale && ageMs! > OUTAGE_MS + MINUTE ||
      windows.some(({ severity }) => severity === "unknown"));
}

function isRepeatDue(
  { rank, at }: Told["findings"][number],
  { now, repeatMs }: EventOptions,
): boolean {
  if (repeatMs === undefined || rank === RANK.pending) return false;
  // Cron may start a run a few seconds earlier than it did the day before.
  const tolerance = Math.min(repeatMs / 10, MINUTE);
  return now - at > repeatMs - tolerance || at > now + MINUTE;
}
