/** Reads the quota for a decision, with as few requests as is safe. */
import type { Monitor } from "../monitor/monitor.ts";
import type { Observation, Window } from "../quota/reading.ts";
import { percentFor, type Threshold } from "../quota/threshold.ts";
import type { Clock } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";

/**
 * A reading is reused while no window can have reached its limit since. We
 * assume that agents spend at most this many Flows each second, and that calls
 * which are under way will still spend the reserve.
 */
const FLOWS_PER_SECOND = 3;
const RESERVED_FLOWS = 40;
const MAX_REUSE = MINUTE;

/** A window whose size is not known is taken to be as small as this. */
const ASSUMED_FLOWS = 100;

/** A server that did not answer in time is left alone for this long. */
const AFTER_TIMEOUT = 30 * SECOND;

interface Options {
  /** The limits for the plan's windows. */
  thresholds: Threshold[];
  /** A reading that is younger than this will do, however full it is. */
  sharedMs: number;
  /** The user's `--max-age`, which replaces our own rule. */
  maxAgeMs?: number;
}

export async function readForDecision(
  monitor: Monitor,
  options: Options,
  clock: Clock,
): Promise<void> {
  await monitor.refresh(
    options.maxAgeMs ?? ((latest) => reuseMs(latest, options)),
  );
  // One failed request is common, so a quick failure gets a second try.
  const hasJustFailed = monitor.statuses().some((status) =>
    status.error?.isTransient &&
    !["rate_limit", "timeout"].includes(status.error.kind) &&
    clock.now() - (status.askedAt + status.latencyMs) <= SECOND
  );
  if (hasJustFailed) await monitor.refresh(0);
}

/** For how long after its reply this observation will do for a decision. */
function reuseMs(
  { error, reading, latencyMs }: Observation,
  { thresholds, sharedMs }: Options,
): number {
  if (!reading) return error?.kind === "timeout" ? AFTER_TIMEOUT : sharedMs;
  const times = reading.windows.filter(({ kind }) => kind === "plan")
    .map((window) => leastTimeToLimit(window, thresholds) - latencyMs);
  return Math.max(sharedMs, Math.min(MAX_REUSE, ...times));
}

/** In ms. It is 0 or less for a window that is near its limit. */
function leastTimeToLimit(
  window: Window,
  thresholds: Threshold[],
): number {
  const { usedRatio, capacity = ASSUMED_FLOWS } = window;
  const percents = thresholds.map((limit) => percentFor(limit, window));
  const flowsLeft = (Math.min(...percents) / 100 - (usedRatio ?? 1)) * capacity;
  return (flowsLeft - RESERVED_FLOWS) / FLOWS_PER_SECOND * SECOND;
}
