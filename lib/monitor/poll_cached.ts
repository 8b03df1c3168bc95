/**
 * Polls through the cache, so that many processes make one request.
 *
 * 1. If the cached state is not due, return it.
 * 2. Otherwise try to take the source's lock. Its holder asks, and stores the
 *    result.
 * 3. The others return the old state. If there is none, or an old one will not
 *    do, they wait for the holder until the deadline. They take over if its
 *    lease ends.
 * 4. A request that costs money stores its cooldown before it is sent, because
 *    the process may be killed before it can store the reply.
 */
import type { Failure } from "../errors.ts";
import { isProbed } from "../providers/table.ts";
import { readerOf, type Source } from "../readers/reader_of.ts";
import type { Context } from "../runtime/context.ts";
import { Lock } from "../store/lock.ts";
import {
  digestOf,
  type Entry,
  type RecordKind,
  type WebStore,
} from "../store/web_store.ts";
import { DAY } from "../time.ts";
import {
  afterClockSetBack,
  type AgeLimit,
  failedState,
  isDue,
  isPollState,
  minIntervalOf,
  nextState,
  observe,
  type PollState,
  withoutEarlyTimeout,
  withShortBackoff,
} from "./poll_state.ts";

const POLL_MS = 20;
/** The longest that a killed process can delay the others. */
const LEASE_MS = 500;

/** Its id is a digest of the source. */
const POLL_STATE: RecordKind<PollState> = {
  key: "reading",
  lifetimeMs: 8 * DAY,
  isValid: isPollState,
};

const NO_CACHE: Failure = {
  kind: "rejected",
  message:
    "Not probed: without Web Storage, probes cannot be kept 15 minutes apart. Use status",
  brief: "not probed: no cache",
  isTransient: false,
};

interface Options {
  store: WebStore;
  /** For how long a state is reused. A rate limit backs off from this. */
  intervalMs: number;
  /**
   * The time limit for all accounts together. `deadline` is its end, on the
   * steady clock.
   */
  timeoutMs: number;
  deadline: number;
  /** An age limit in place of `intervalMs`. An older state is not accepted. */
  strictAge?: AgeLimit;
  /** Whether our own backoff after a rate limit is cut to a minute. */
  isUrgent?: boolean;
  /** Called when the cached state is due, before the request or the wait. */
  onDue?(): void;
}

export async function pollCached(
  source: Source,
  options: Options,
  context: Context,
): Promise<PollState> {
  const { store, strictAge, deadline } = options;
  const { now, steady } = context;
  // No reply depends on the settings that are left out here.
  const id = await digestOf([source.subject, {
    ...source.account,
    name: undefined,
    budget: undefined,
    budgetProblem: undefined,
    minBalance: undefined,
    keyNames: undefined,
  }]);
  const cache = store.entry(POLL_STATE, id);
  const adapted = (state: PollState) =>
    options.isUrgent ? withShortBackoff(state, source) : state;
  function read(): PollState | null {
    const stored = cache.read() ?? null;
    const entry = afterClockSetBack(stored, now());
    if (entry && entry !== stored) cache.write(entry);
    // Even a probe that got no reply may have cost money.
    const usable = entry && !isProbed(source.account)
      ? withoutEarlyTimeout(entry, options.timeoutMs)
      : entry;
    return usable && adapted(usable);
  }
  const first = read();
  const maxAge = strictAge ?? options.intervalMs;
  if (first && !isDue(first, now(), maxAge)) return first;

  const acceptsOld = strictAge === undefined;
  options.onDue?.();
  // Loading code would delay the renewal of the lease, so it comes before the
  // lock.
  await readerOf(source);
  using lock = new Lock(store, cache.key, { now, leaseMs: LEASE_MS });
  while (true) {
    const attempt = lock.tryAcquire();
    const entry = read() ?? first;
    // Another process may have finished, or paid for a probe, since the first
    // read.
    const isNew = entry && entry.cooldownFrom !== first?.cooldownFrom;
    const isUnderWay = attempt !== "acquired" && entry?.lastGood === null;
    if (isNew && !isUnderWay) return entry;
    if (attempt === "acquired" && (steady() < deadline || !store.works)) {
      const next = await refresh(source, { ...options, cache, entry }, context);
      return adapted(next);
    }
    if (attempt === "busy" && entry && first && acceptsOld) return entry;
    if (steady() >= deadline) return entry ?? unanswered(now());
    await context.sleep(POLL_MS);
  }
}

function unanswered(at: number): PollState {
  const message = "No reply came in time";
  return failedState({ kind: "timeout", message, isTransient: true }, at);
}

async function refresh(
  source: Source,
  options: Options & { cache: Entry<PollState>; entry: PollState | null },
  context: Context,
): Promise<PollState> {
  const { now, steady, fetch } = context;
  const { store, cache, entry, deadline } = options;
  const minIntervalMs = minIntervalOf(source);
  if (isProbed(source.account)) {
    cache.write({
      ...entry ?? unanswered(now()),
      cooldownFrom: now(),
      cooldownMs: minIntervalMs,
    });
    if (!store.works) return entry ?? failedState(NO_CACHE, now());
  }
  // If storage failed, allow the full timeout.
  const timeoutMs = store.works
    ? Math.max(deadline - steady(), 1)
    : options.timeoutMs;
  const transport = { timeoutMs, fetch };
  const latest = await observe(source, { transport, before: entry }, context);
  // The clock may have been set back meanwhile.
  const before = entry && entry.latest.at <= latest.at ? entry : null;
  const next = nextState(latest, before, {
    intervalMs: options.intervalMs,
    minIntervalMs,
    now: now(),
  });
  // A timeout is not cached if the server had less than half of the usual time.
  const hadTooLittleTime = latest.error?.kind === "timeout" &&
    timeoutMs < options.timeoutMs / 2;
  // The next run may have the permission that this one lacks.
  if (latest.error?.kind === "permission") {
    if (entry) cache.write(entry);
    else cache.remove();
  } else if (!hadTooLittleTime) {
    cache.write({ ...next, timeoutMs: options.timeoutMs });
  }
  store.prune();
  return next;
}
