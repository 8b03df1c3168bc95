import { isPass, judge, type Limits, type Verdict } from "../quota/gate.ts";
import type { Clock } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Monitor } from "./monitor.ts";

/** A window can be reset early, so a wait does not just sleep until the reset. */
const POLL_INTERVAL = 3 * MINUTE;
const RETRY_INTERVAL = 30 * SECOND;

interface WaitOptions {
  limits: Limits;
  maxWaitMs: number;
  /** Called each second, with the verdicts that fail and the time to the next poll. */
  onTick(failing: Verdict[], times: { waitedMs: number; leftMs: number }): void;
}

/** Polls until the accounts pass, an error is permanent, or the time is up. */
export async function waitForRoom(
  monitor: Monitor,
  { limits, maxWaitMs, onTick }: WaitOptions,
  { steady }: Clock,
): Promise<Verdict[]> {
  const deadline = steady() + maxWaitMs;
  while (true) {
    await monitor.refresh();
    const verdicts = monitor.statuses().map((status) => judge(status, limits));
    const failing = verdicts.filter((verdict) => !isPass(verdict));
    const isPermanent = failing.some(({ error }) =>
      error?.isTransient === false
    );
    const ms = Math.min(...failing.map(delayOf), deadline - steady());
    if (failing.length === 0 || isPermanent || ms <= 0) return verdicts;
    await monitor.wait(
      ms,
      (leftMs) => onTick(failing, { waitedMs: ms - leftMs, leftMs }),
    );
  }
}

function delayOf({ clearsAt, now, error }: Verdict): number {
  if (error) return error.kind === "rate_limit" ? MINUTE : RETRY_INTERVAL;
  return clearsAt !== null && clearsAt <= now ? RETRY_INTERVAL : POLL_INTERVAL;
}
