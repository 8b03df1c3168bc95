/** How each window stands, and which of several limits the user most. */
import type { Freshness } from "./freshness.ts";
import { type Pace, pace } from "./pace.ts";
import {
  isBudget,
  isLongTerm,
  percentOf,
  type Severity,
  type Window,
} from "./reading.ts";
import { isShort, spanOf } from "./window_names.ts";

/** The percentages above which a window is a warning, by the window's name. */
export type WarnAt = Partial<Record<string, number>>;

/** Before this share is used, one burst of work can decide the forecast. */
export const ENOUGH_USED = 0.5;

export interface WindowStanding extends Omit<Window, "blocks">, Freshness {
  /** Its name, with the unit of a per-minute bucket. */
  label: string;
  /**
   * A window that is used up is `blocked` if we know that calls fail until its
   * reset, and `on_credit` if we know that they go on at a price. In any other
   * case it is only `spent`.
   */
  state: "open" | "spent" | "blocked" | "on_credit";
  /** It is `critical` if the window blocks calls, or may do so. */
  severity: Severity;
  /** The percentage above which it is a warning. */
  warnAbove: number;
  /** What is left of it in USD, or `null` if that is not known. */
  leftUsd: number | null;
  /** It is `null` unless the window is known to be filling. */
  forecast: Pace | null;
  /** Whether it will run out, and enough of it is used to act on that. */
  isRunningOut: boolean;
}

/** What is known of windows that were read together. */
export interface WindowContext {
  takenAt: number;
  freshness: Freshness;
  warnAt: WarnAt;
  hasOverage?: boolean;
  isAccountBlocked: boolean;
}

/**
 * Takes the provider's windows, or else a budget's. The two limit different
 * calls, so a spent window stops only its own kind from filling.
 */
export function windowStandings(
  windows: Window[],
  context: WindowContext,
): WindowStanding[] {
  const { takenAt, freshness, warnAt, isAccountBlocked } = context;
  const isFilling = !isAccountBlocked && !freshness.error &&
    !windows.some((one) => one.blocks || isPaidFor(one));
  return windows.map((window) => {
    const { blocks, ...facts } = window;
    const { name, kind, usedRatio, isSpent } = window;
    const own = new Map(Object.entries(warnAt)).get(spanOf(window));
    const warnAbove = own ?? (isShort(window) ? 70 : 85);
    const isHigh = isSpent || percentOf(usedRatio ?? 0) > warnAbove;
    const calm = usedRatio === null ? "unknown" : "ok";
    const forecast = isFilling ? pace(window, takenAt) : null;
    return {
      ...facts,
      ...freshness,
      label: kind === "minute" ? `${name}/min` : name,
      state: stateOf(window, context),
      severity: blocks ? "critical" : isHigh ? "warning" : calm,
      warnAbove,
      leftUsd: leftUsdOf(window),
      forecast,
      isRunningOut: forecast?.outlook === "runs_out" &&
        (usedRatio ?? 0) >= ENOUGH_USED,
    };
  });
}

function leftUsdOf({ isSpent, spentUsd, limitUsd }: Window): number | null {
  if (limitUsd === undefined) return null;
  if (isSpent) return 0;
  return typeof spentUsd === "number" ? Math.max(0, limitUsd - spentUsd) : null;
}

function stateOf(
  window: Window,
  { hasOverage, isAccountBlocked }: WindowContext,
): WindowStanding["state"] {
  if (!window.isSpent) return "open";
  // No credit pays for a blocked account, and no reset ends its block.
  if (isAccountBlocked) return "spent";
  if (isPaidFor(window)) return "on_credit";
  return window.blocks && hasOverage === false ? "blocked" : "spent";
}

/** Whether the plan's window is spent, and calls go on at a price. */
function isPaidFor({ kind, isSpent, blocks, isForOneModel }: Window): boolean {
  return kind === "plan" && isSpent && !blocks && !isForOneModel;
}

export function isCritical({ severity }: { severity: Severity }): boolean {
  return severity === "critical";
}

/**
 * Gives the worst of the windows that are spent or above their warning level.
 * Of spent ones, that is one that blocks, and then the one that resets last.
 */
export function worstWindow(
  windows: WindowStanding[],
): WindowStanding | undefined {
  const end = (one: WindowStanding) => one.resetsAt ?? Number.MAX_SAFE_INTEGER;
  const [spent] = windows.filter(({ isSpent }) => isSpent).sort((a, b) =>
    Number(isCritical(b)) - Number(isCritical(a)) || end(b) - end(a)
  );
  return spent ??
    tightest(windows.filter(({ severity }) => severity === "warning"));
}

/**
 * Gives the window that limits the user most. If none is at a warning, that is
 * the one that the provider names in `claim`, or else the tightest.
 */
export function bindingOf(
  windows: WindowStanding[],
  claim?: string,
): WindowStanding | undefined {
  const lasting = windows.filter((one) => isLongTerm(one) || one.isSpent);
  const running = lasting.filter(({ resetsAt }) => resetsAt !== null);
  return worstWindow(lasting) ?? running.find(({ name }) => name === claim) ??
    tightest(running);
}

/**
 * Gives the binding window, and the worst of the other kind, because a plan and
 * a budget limit different calls.
 */
export function countdownsOf(
  windows: WindowStanding[],
  binding?: WindowStanding,
): WindowStanding[] {
  if (!binding) return [];
  const other = worstWindow(
    windows.filter((one) => isBudget(one) !== isBudget(binding)),
  );
  return other ? [binding, other] : [binding];
}

/** Gives the first window to run out, or else the fullest. */
function tightest(
  windows: WindowStanding[],
): WindowStanding | undefined {
  const end = ({ isRunningOut, forecast }: WindowStanding) =>
    (isRunningOut ? forecast?.runsOutAt : null) ?? Number.MAX_SAFE_INTEGER;
  const use = ({ usedRatio }: WindowStanding) => usedRatio ?? 0;
  return windows.toSorted((a, b) => end(a) - end(b) || use(b) - use(a))[0];
}

/** When all of the windows will have reset, or `null` if that is not known. */
export function lastReset(windows: Pick<Window, "resetsAt">[]): number | null {
  const resets = windows.flatMap(({ resetsAt }) => resetsAt ?? []);
  if (resets.length === 0 || resets.length < windows.length) return null;
  return Math.max(...resets);
}
