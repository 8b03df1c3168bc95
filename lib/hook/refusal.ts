/**
 * What the hook does after a model call has failed.
 *
 * Only a reading that was asked for after the failure shows whether spent quota
 * caused it. The server that refused the call is often the one that we ask, so
 * that reading may fail too, and the hook then keeps asking for some minutes.
 */
import { PROVIDERS } from "../providers/table.ts";
import { spentPlanWindows } from "../quota/payer.ts";
import type { Standing } from "../quota/standing.ts";
import { useText, windowsText } from "../render/hook.ts";
import type { Io } from "../runtime/io.ts";
import { MINUTE, SECOND } from "../time.ts";
import { decideAfterRefusal } from "./decide.ts";
import { NOT_READ } from "./journal.ts";
import { waitsAfterRefusal } from "./limits.ts";
import type { Step, Wait } from "./wait.ts";

export const KEEP_ASKING = 5 * MINUTE;
const ASK_EVERY = 15 * SECOND;
/** The two clocks are read one after the other, and are rounded. */
const CLOCK_SLACK = 10;

/** Records the refusal, and waits. Gives `true` if the job is to go on now. */
export async function waitAfterRefusal(
  step: Step,
  wait: Wait,
  io: Io,
): Promise<boolean> {
  const { call, conversation } = step;
  const canResume = mayResume(step);
  const isRetry = call.retryCount > 0;
  if (call.hasOtherCause || !step.quota.isWorthReading) return false;
  if (isRetry && !canResume) return false;
  const startedAt = io.now();
  if (!isRetry) await conversation.noteIncident("refusal", NOT_READ);

  const limitMs = canResume ? patienceMs(step) : 0;
  const { hasMissedReset } = await readAgain(step, { wait, limitMs }, io);
  const standings = step.quota.standings();
  const isSpent = standings.some(hasSpentWindow);
  // A call is also repeated after an outage, which is no refusal.
  if (!isRetry || isSpent || wait.hasBegun) {
    const reason = standings.map(stateText).join("; ");
    await conversation.noteIncident("refusal", reason, { isUpdate: !isRetry });
  }
  if (!canResume || wait.isCancelled) return false;

  const isFirst = hasMissedReset && !isSpent
    ? await conversation.endPause({
      startedAt,
      renewedAt: startedAt,
      isRefusal: true,
      reason: "the quota could not be read before its reset",
      account: null,
      until: null,
      cause: null,
    })
    : await waitForReset(step, wait);
  if (!isFirst) return false;
  const uses = step.quota.standings().map(useText);
  await conversation.noteIncident("resume", uses.join());
  return true;
}

/** Gives `true` if the plan has room again, and no other call wakes the job. */
async function waitForReset(step: Step, wait: Wait): Promise<boolean> {
  const first = decideAfterRefusal(wait.situation());
  if (first.action !== "wait") return false;
  const ended = await wait.pause(first, {
    isRefusal: true,
    decide: decideAfterRefusal,
  });
  if (!ended) return false;
  // After an edit of the config, the account may have no reading.
  const hasRoom = step.quota.standings()
    .some((standing) => standing.ageMs !== null && !hasSpentWindow(standing));
  if (!hasRoom) {
    step.conversation.dropPause();
    return false;
  }
  const woken = ended.awaited.windows.map(({ key }) => key);
  return await step.conversation.endPause(ended.record, woken);
}

function mayResume({ call, quota }: Step): boolean {
  // A sub-task's wake would go to the main agent.
  const cannotWake = call.agent.resumes === "while_open" &&
    (call.driver === "nobody" || call.subtask !== undefined);
  return !cannotWake && waitsAfterRefusal(quota.policy);
}

/**
 * For how long to keep asking. An agent that repeats a call does so after any
 * failure, and several times, so it waits only once and never for a probe.
 */
function patienceMs({ call, quota: { policy: { account } } }: Step): number {
  const intervalMs = account ? PROVIDERS[account.provider].minIntervalMs : 0;
  if (call.retryCount === 0) return KEEP_ASKING + intervalMs;
  return call.retryCount === 1 && intervalMs === 0 ? KEEP_ASKING : 0;
}

/**
 * Asks until there is a new reading, or until asking again cannot help. It
 * says whether a window has reset while it could not be read.
 */
async function readAgain(
  step: Step,
  { wait, limitMs }: { wait: Wait; limitMs: number },
  io: Io,
): Promise<{ hasMissedReset: boolean }> {
  const startedAt = io.steady();
  let nextReset = Infinity;
  while (true) {
    await step.quota.monitor.refresh(0);
    const askingMs = io.steady() - startedAt;
    const refusedAt = io.now() - askingMs;
    const standings = step.quota.standings();
    const unread = standings.find(({ error, askedAt }) =>
      error || askedAt < refusedAt - CLOCK_SLACK
    );
    const hasMissedReset = standings.some(({ now }) => now >= nextReset);
    const isSettled = !unread || unread.error?.isTransient === false ||
      askingMs >= limitMs ||
      decideAfterRefusal(wait.situation()).action === "wait";
    if (isSettled) return { hasMissedReset };

    nextReset = Math.min(nextReset, nextResetOf(unread));
    await wait.sleep(Math.min(delayAfter(unread, wait), limitMs - askingMs));
    if (wait.isCancelled) return { hasMissedReset };
  }
}

function delayAfter({ error }: Standing, { hasBegun }: Wait): number {
  if (error?.kind === "rate_limit") return MINUTE;
  return hasBegun ? ASK_EVERY : SECOND;
}

function nextResetOf({ windows, now }: Standing): number {
  const resets = windows.filter(({ kind }) => kind === "plan")
    .map(({ resetsAt }) => resetsAt ?? Infinity);
  return Math.min(...resets.filter((reset) => reset > now));
}

function hasSpentWindow(standing: Standing): boolean {
  return spentPlanWindows(standing).length > 0;
}

function stateText(standing: Standing): string {
  const windows = spentPlanWindows(standing);
  return windows.length > 0
    ? windowsText({ ...standing, windows })
    : useText(standing);
}
