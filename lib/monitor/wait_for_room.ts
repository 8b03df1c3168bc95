import type { AccountStatus } from "../quota/account_status.ts";
import { isPass, type Verdict } from "../quota/gate.ts";
import type { Clock } from "../runtime/clock.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Monitor } from "./monitor.ts";

/** A window can be reset early, so a wait does not just sleep until the reset. */
const POLL_INTERVAL = 3 * MINUTE;
const RETRY_INTERVAL = 30 * SECOND;

interface WaitOptions {
  judge(status: AccountStatus): Verdict;
  /** Whether waiting is of no use for an account that fails so. */
  isPermanent(verdict: Verdict): boolean;
  maxWaitMs: number;
  /** Called each second, with the verdicts that fail and the time to the next poll. */
  onTick(failing: Verdict[], times: { waitedMs: number; leftMs: number }): void;
}

/** Starts from the monitor's last refresh, and polls until the accounts pass or it gives up. */
export async function waitForRoom(
  monitor: Monitor,
  { judge, isPermanent, maxWaitMs, onTick }: WaitOptions,
  clock: Clock,
): Promise<Verdict[]> {
  const deadline = clock.steady() + maxWaitMs;
  while (true) {
    const statuses = monitor.statuses();
    const verdicts = statuses.map(judge);
    const failing = verdicts.filter((verdict) => !isPass(verdict));
    const timeLeft = deadline - clock.steady();
    if (failing.length === 0 || failing.some(isPermanent) || timeLeft <= 0) {
      return verdicts;
    }

    // Counting from the last reply lets processes that share it poll together.
    const interval = Math.min(...failing.map(intervalOf));
    const lastReply = Math.max(
      ...statuses.map((one) => one.askedAt + one.latencyMs),
    );
    const ageMs = Math.max(0, clock.now() - lastReply);
    const ms = Math.min(interval - ageMs % interval, timeLeft);
    await monitor.wait(
      ms,
      (leftMs) => onTick(failing, { waitedMs: ms - leftMs, leftMs }),
    );
    await monitor.refresh(interval - SECOND);
  }
}

function intervalOf({ clearsAt, now, error }: Verdict): number {
  if (error) return error.kind === "rate_limit" ? MINUTE : RETRY_INTERVAL;
  return clearsAt !== null && clearsAt <= now ? RETRY_INTERVAL : POLL_INTERVAL;
}
