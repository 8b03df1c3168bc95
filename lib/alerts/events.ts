/**
 * What is new about an account, given what has been told.
 *
 * A standing gives a list of findings, and each finding is tracked separately.
 * It is the same finding as long as its topic, its window and that window's
 * reset stay the same. With each new standing, it takes one of these steps:
 *
 * | Stored     | In the new standing      | It is      | Stored after |
 * | ---------- | ------------------------ | ---------- | ------------ |
 * | nothing    | a temporary failure      | silent     | as pending   |
 * | as pending | the same, for 15 minutes | `added`    | as told      |
 * | as pending | gone                     | silent     | nothing      |
 * | nothing    | any other finding        | `added`    | as told      |
 * | as told    | the same                 | `ongoing`  | as told      |
 * | as told    | worse, or another reason | `added`    | the new one  |
 * | as told    | better, but undecided    | `ongoing`  | the old one  |
 * | as told    | better                   | both (*)   | the new one  |
 * | as told    | gone, but undecided      | silent     | the old one  |
 * | as told    | gone                     | `ended`    | nothing      |
 *
 * (*) The old finding has `ended`, and the new one is `ongoing`.
 *
 * "Undecided" means that the standing cannot show an end, or that a figure is
 * only just under its threshold. See `isUndecided`. When a repeat is due, every
 * ongoing finding is `added` again. Only `added` and `ended` make an event.
 */
import { isBudget } from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import { MINUTE } from "../time.ts";
import {
  type Finding,
  findingsOf,
  isSameReset,
  isUndecided,
  RANK,
} from "./findings.ts";

/**
 * A temporary failure is told once it has lasted this long. That is also the
 * time between two probes.
 */
const OUTAGE_MS = 15 * MINUTE;

/** All that has changed for one account. It makes one message. */
export interface QuotaEvent {
  standing: Standing;
  /**
   * The findings that are new, have become worse, or are due to be repeated.
   */
  added: Finding[];
  /** The findings that were told, and have ended or become less serious. */
  ended: Finding[];
  /** The findings that were told, and are still true. */
  ongoing: Finding[];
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
  /** Repeat an alert this often while the problem lasts. */
  repeatMs?: number;
}

/**
 * Gives the event for this standing, if there is one, and the new record of
 * what has been told.
 */
export function eventOf(
  before: Told,
  standing: Standing,
  options: EventOptions,
): { event: QuotaEvent | null; told: Told } {
  const { now } = options;
  if (isOutdated(standing, before, now)) return { event: null, told: before };
  const event: QuotaEvent = { standing, added: [], ended: [], ongoing: [] };
  const findings: Told["findings"] = [];
  const hadPlan = before.hadPlan || standing.hasExpired ||
    !standing.error && !standing.isPlanless;
  const current = findingsOf(standing)
    .filter((finding) =>
      isWorthTelling(finding, standing, { ...before, hadPlan })
    );
  const shouldRepeat = before.findings.some((told) =>
    isRepeatDue(told, options) && current.some((one) => isSame(one, told))
  );

  for (const found of current) {
    const told = before.findings.find((one) => isSame(one, found));
    // A time in the future means that the clock was set back.
    const since = Math.min(told?.at ?? now, now);
    const finding = { ...found, rank: rankOf(found, told, now - since) };
    const change = finding.rank - (told?.rank ?? RANK.pending);
    let kept: Finding = finding;
    if (told && change < 0) {
      if (isUndecided(told, standing)) kept = told;
      else event.ended.push(told);
    }
    const isNew = change > 0 || change === 0 && finding.reason !== told?.reason;
    const isAdded = finding.rank > RANK.pending && (isNew || shouldRepeat);
    if (isAdded) event.added.push(finding);
    else if (finding.rank > RANK.pending) event.ongoing.push(finding);
    findings.push({ ...kept, at: isAdded ? now : since });
  }

  for (const told of before.findings) {
    if (current.some((one) => isSame(one, told))) continue;
    if (isUndecided(told, standing)) findings.push(told);
    else if (told.rank > RANK.pending) event.ended.push(told);
  }
  // Windows that went away with the plan have not recovered.
  const hasLostPlan = event.added.some(({ topic }) => topic === "plan");
  if (standing.isPlanless && hasLostPlan) event.ended = [];

  return {
    event: event.added.length + event.ended.length > 0 ? event : null,
    told: { findings, readAt: standing.askedAt, hadPlan },
  };
}

function isWorthTelling(
  { topic, window }: Finding,
  standing: Standing,
  { findings, hadPlan }: Told,
): boolean {
  // An account that never had a subscription is not warned that it has none.
  if (topic === "plan") return hadPlan === true;
  if (topic !== "pace") return true;
  // A window that was told as spent needs no forecast.
  return !findings.some((told) =>
    told.window === window && told.rank > RANK.warning &&
    isUndecided(told, standing)
  );
}

/** A pending failure becomes a warning when it has lasted long enough. */
function rankOf(
  found: Finding,
  told: Finding | undefined,
  lastedMs: number,
): number {
  if (found.rank !== RANK.pending) return found.rank;
  if (told && told.rank !== RANK.pending) return told.rank;
  return lastedMs >= OUTAGE_MS ? RANK.warning : RANK.pending;
}

function isSame(a: Finding, b: Finding): boolean {
  return a.topic === b.topic && a.window === b.window &&
    isSameReset(a.resetsAt, b.resetsAt);
}

/**
 * Whether a reading must not be told. It may be old, or have a window that has
 * reset since, or another run may have told a newer one.
 */
function isOutdated(standing: Standing, told: Told, now: number): boolean {
  const { askedAt, error, isStale, ageMs, windows } = standing;
  const { readAt } = told;
  // A time in the future means that the clock was set back.
  if (readAt !== undefined && askedAt < readAt && readAt <= now) return true;
  if (error) return false;
  const isOld = isStale && ageMs !== null && ageMs > OUTAGE_MS + MINUTE;
  // Unknown spending must not hide the plan's windows.
  return isOld ||
    windows.some((one) => one.severity === "unknown" && !isBudget(one));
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
