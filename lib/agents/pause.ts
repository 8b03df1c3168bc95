/**
 * Holds the agent until its windows have room.
 *
 * A host may kill the hook without a signal, and discards what it prints after one. So
 * a pause keeps a record in the store, renews it each second, and removes it when it
 * ends. A record that is no longer renewed tells later calls that it was interrupted.
 */
import { isSameReset } from "../alerts/findings.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { waitForRoom } from "../monitor/wait_for_room.ts";
import { type ProviderName, PROVIDERS } from "../providers/table.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { isPass, lastReset, type Verdict } from "../quota/gate.ts";
import { isAtOrOver } from "../quota/reading.ts";
import type { WindowStatus } from "../quota/severity.ts";
import type { Context } from "../runtime/context.ts";
import { digestOf, type WebStore } from "../store/web_store.ts";
import { MINUTE, SECOND } from "../time.ts";

/** How long to go on waiting when a window's reset is past, but it still reads as full. */
const LATE_RESET = 2 * MINUTE;

export interface Pause {
  /** `cancelled`: a signal ended this pause. `interrupted`: one ended an earlier pause. */
  outcome: "resumed" | "too_long" | "cancelled" | "interrupted";
  /** The local time at which it began. */
  startedAt: number;
  /** The account, with only the windows that the pause was for. */
  cause: AccountStatus;
}

interface PauseOptions {
  monitor: Monitor;
  store: WebStore;
  conversation: string;
  pauseAt: number;
  maxWaitMs: number;
  /** A record that is not renewed for this long was left by a killed process. */
  leaseMs: number;
}

/** The plan windows that are spent or at the percentage, by the last good reading. */
function fullWindows(status: AccountStatus, percent: number): WindowStatus[] {
  const { windows, now } = status;
  return windows.filter((window) =>
    window.kind === "plan" && isAtOrOver(window, percent) &&
    (window.resetsAt ?? now) + LATE_RESET > now
  );
}

/** The full windows to act on. An old reading counts only if use cannot have fallen. */
export function windowsOver(
  status: AccountStatus,
  percent: number,
): WindowStatus[] {
  const { provider, isStale, isPlanless, now } = status;
  const { canResetEarly } = PROVIDERS[provider as ProviderName];
  if (isPlanless || isStale && canResetEarly) return [];
  return fullWindows(status, percent)
    .filter(({ resetsAt }) => resetsAt === null ? !isStale : resetsAt > now);
}

/** Pauses if the monitor's one account needs it. Gives `null` if it does not. */
export async function pauseIfFull(
  options: PauseOptions,
  io: Context,
): Promise<Pause | null> {
  const { monitor, store, pauseAt, maxWaitMs, leaseMs } = options;
  const status = monitor.statuses()[0]!;
  const windows = windowsOver(status, pauseAt);
  if (windows.length === 0 || status.isAccountBlocked) return null;

  const [startedAt, start] = [io.now(), io.steady()];
  const prefix = `pause:${await digestOf(options.conversation)}:`;
  const mine = prefix + crypto.randomUUID();
  const renew = (at: number) =>
    store.write(mine, { at, resetsAt: lastReset(windows) });
  const wasInterrupted = () =>
    store.names(prefix).some((name) => {
      const { at, resetsAt } = Object(store.read(name));
      return name !== mine && Math.abs(io.now() - at) > leaseMs &&
        windows.some((window) => isSameReset(window.resetsAt, resetsAt));
    });
  const pause = { startedAt, cause: { ...status, windows } };
  if (wasInterrupted()) return { ...pause, outcome: "interrupted" };

  const interrupted = new Error("The pause was interrupted");
  let isStopped = false;
  const stopped = io.stopRequest().then(() => {
    isStopped = true;
    throw interrupted;
  });
  const wait = waitForRoom(monitor, {
    judge: (status) => verdictOf(status, pauseAt),
    isPermanent: ({ clearsAt, now }) =>
      clearsAt !== null && clearsAt > now &&
      clearsAt - now > start + maxWaitMs - io.steady(),
    // This leaves time to read a reset that comes at the very end.
    maxWaitMs: maxWaitMs + 30 * SECOND,
    onTick() {
      // Later on, a record may look old only because the machine was suspended.
      const isEarly = io.steady() - start < 2 * leaseMs;
      if (isStopped || isEarly && wasInterrupted()) throw interrupted;
      renew(io.now());
    },
  }, io);
  try {
    const [verdict] = await Promise.race([wait, stopped]);
    store.remove(mine);
    if (isPass(verdict!)) return { ...pause, outcome: "resumed" };
    const latest = monitor.statuses()[0]!;
    const cause = { ...latest, windows: fullWindows(latest, pauseAt) };
    return { startedAt, cause, outcome: "too_long" };
  } catch (error) {
    if (error !== interrupted) throw error;
    renew(0);
    return { ...pause, outcome: isStopped ? "cancelled" : "interrupted" };
  }
}

/** A window that has reset no longer counts, so an outage cannot hold the agent after that. */
function verdictOf(status: AccountStatus, pauseAt: number): Verdict {
  const over = fullWindows(status, pauseAt);
  const error = over.length > 0 ? status.error : null;
  return { ...status, over, error, clearsAt: lastReset(over) };
}
