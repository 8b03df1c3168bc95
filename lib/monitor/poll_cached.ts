/** Gives a source's track from the cache, and lets one process refresh it. */
import type { Failure } from "../errors.ts";
import { readerOf, type Source } from "../providers/readers.ts";
import { PROVIDERS } from "../providers/table.ts";
import type { Context } from "../runtime/context.ts";
import { Claim } from "../store/lock.ts";
import { digestOf, type WebStore } from "../store/web_store.ts";
import { observe } from "./observe.ts";
import {
  failedTrack,
  isDue,
  parseTrack,
  type Track,
  track,
  trusted,
} from "./poll_state.ts";

const POLL_MS = 20;
/** How long a refresher that was killed can hold up the next. */
const LEASE_MS = 500;

const NO_CACHE: Failure = {
  kind: "rejected",
  message:
    "Not probed: without Web Storage, probes cannot be kept 15 minutes apart. Use status",
  brief: "not probed: no cache",
  isTransient: false,
};

interface Options {
  store: WebStore;
  maxAgeMs: number;
  /** The time that all accounts have together, and when it is up on the steady clock. */
  timeoutMs: number;
  deadline: number;
}

export async function cachedTrack(
  source: Source,
  options: Options,
  context: Context,
): Promise<Track> {
  const { store, maxAgeMs, deadline } = options;
  const { now, steady } = context;
  const identity = [source.subject, { ...source.account, name: undefined }];
  const name = `track:${await digestOf(identity)}`;
  function read(): Track | null {
    const stored = parseTrack(store.read(name));
    const entry = trusted(stored, now());
    if (entry && entry !== stored) store.write(name, entry);
    return entry;
  }
  const first = read();
  if (first && !isDue(first, now(), maxAgeMs)) return first;

  // A host that cancels every run would otherwise never see a new reading.
  context.finishFirst();
  // Loading blocks the claim's heartbeat, so it comes first.
  await readerOf(source);
  using claim = new Claim(store, name, { now, leaseMs: LEASE_MS });
  while (true) {
    const standing = claim.bid();
    const entry = read() ?? first;
    // Another process may have finished, or paid for a probe, since the first read.
    const isNew = entry && entry.heldAt !== first?.heldAt;
    const isUnderWay = standing !== "mine" && entry?.lastGood === null;
    if (isNew && !isUnderWay) return entry;
    if (standing === "mine" && (steady() < deadline || !store.works)) {
      return await refresh(source, { ...options, name, entry }, context);
    }
    // With nothing to print yet, wait for whoever is asking.
    if (standing === "lost" && first) return entry!;
    if (steady() >= deadline) return entry ?? unanswered(now());
    await context.sleep(POLL_MS);
  }
}

function unanswered(at: number): Track {
  const message = "No reply came in time";
  return failedTrack({ kind: "timeout", message, isTransient: true }, at);
}

async function refresh(
  source: Source,
  options: Options & { name: string; entry: Track | null },
  context: Context,
): Promise<Track> {
  const { now, steady, fetch } = context;
  const { store, name, entry, deadline } = options;
  const { minIntervalMs } = PROVIDERS[source.account.provider];
  if (minIntervalMs > 0) {
    // The hold is stored first: a host may kill this process once it has paid.
    store.write(name, {
      ...entry ?? unanswered(now()),
      heldAt: now(),
      holdMs: minIntervalMs,
    });
    if (!store.works) return entry ?? failedTrack(NO_CACHE, now());
  }
  // Time lost to a locked database is not the server's to make up.
  const timeoutMs = store.works
    ? Math.max(deadline - steady(), 1)
    : options.timeoutMs;
  const latest = await observe(source, { timeoutMs, fetch }, context);
  // The clock may have been set back meanwhile.
  const before = entry && entry.latest.at <= latest.at ? entry : null;
  const next = track(latest, before, {
    intervalMs: options.maxAgeMs,
    minIntervalMs,
    now: now(),
  });
  // Nor is a server held to have failed when it was given next to no time.
  const wasRushed = latest.error?.kind === "timeout" &&
    timeoutMs < options.timeoutMs / 2;
  // The next run may have the grant that this one lacks.
  if (latest.error?.kind === "permission") store.write(name, entry);
  else if (!wasRushed) store.write(name, next);
  store.prune();
  return next;
}
