import type { Verdict } from "../quota/gate.ts";
import type { Clock } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Monitor } from "./monitor.ts";

/** A window can be reset early, so a wait does not sleep until the reset. */
const POLL_INTERVAL = 3 * MINUTE;
const RETRY_INTERVAL = 30 * SECOND;

/** An account that someone is waiting for. */
interface Awaited extends Pick<Verdict, "clearsAt" | "error"> {
  /** The present moment on the provider's clock. */
  now: number;
}

interface WaitOptions {
  /** Without any, the wait is for something that could not be read. */
  awaited: Awaited[];
  /** The longest that this step may wait. */
  limitMs?: number;
  /** Called each second. It can end the step early by giving `true`. */
  onTick(times: { waitedMs: number; leftMs: number }): void | Promise<boolean>;
}

/** One step of a wait for quota: it waits for the next poll, and makes it. */
export async function waitForPoll(
  monitor: Monitor,
  { awaited, limitMs = Infinity, onTick }: WaitOptions,
  clock: Clock,
): Promise<void> {
  // Counting from the last reply lets processes that share it poll together.
  const interval = awaited.length > 0
    ? Math.min(...awaited.map(intervalOf))
    : RETRY_INTERVAL;
  const lastReply = Math.max(
    0,
    ...monitor.standings().map((one) => one.askedAt + one.latencyMs),
  );
  const ageMs = Math.max(0, clock.now() - lastReply);
  const ms = Math.min(interval - ageMs % interval, limitMs);
  await monitor.wait(ms, (leftMs) => onTick({ waitedMs: ms - leftMs, leftMs }));
  await monitor.refresh(interval - SECOND);
}

function intervalOf({ clearsAt, now, error }: Awaited): number {
  if (error) return error.kind === "rate_limit" ? MINUTE : RETRY_INTERVAL;
  return clearsAt !== null && clearsAt <= now ? RETRY_INTERVAL : POLL_INTERVAL;
}
