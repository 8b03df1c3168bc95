/** Gives an account's track from the cache, and lets one process refresh it. */
import type { Account } from "../../config/types.ts";
import type { Context } from "../../context.ts";
import { hasLapsed } from "../../quota/account_status.ts";
import { type Track, track } from "../../quota/track.ts";
import { digestOf, type LineCache } from "../../store/line_cache.ts";
import { minIntervalOf, observe } from "./observe.ts";

const POLL_MS = 20;

interface Options {
  cache: LineCache;
  maxAgeMs: number;
  /** The time that all accounts have together, and when it is up. */
  timeoutMs: number;
  deadline: number;
}

/** Gives `null` for an account that must not be asked without a working cache. */
export async function cachedTrack(
  account: Account,
  options: Options,
  context: Context,
): Promise<Track | null> {
  const { cache, maxAgeMs, deadline } = options;
  const { now } = context;
  const digest = await digestOf({ ...account, name: undefined });
  const first = cache.read(digest);
  if (first && isCurrent(first, maxAgeMs, now())) return first;

  let claim = cache.claim(digest, deadline);
  try {
    while (true) {
      const standing = claim.standing();
      const entry = cache.read(digest) ?? first;
      // Another process may have finished between the first read and the claim.
      if (entry && entry.latest.at !== first?.latest.at) return entry;
      if (standing === "mine" && (now() < deadline || !cache.works)) {
        return await refresh(account, { ...options, digest, entry }, context);
      }
      if (standing === "lost" && entry) return entry;
      if (now() >= deadline) return entry ?? unanswered(now());

      // With nothing to print yet, wait for whoever is asking.
      if (standing === "lost") claim.withdraw();
      await context.sleep(POLL_MS);
      if (standing === "lost") claim = cache.claim(digest, deadline);
    }
  } finally {
    claim.withdraw();
  }
}

function isCurrent(entry: Track, maxAgeMs: number, now: number): boolean {
  const { at, reading, error } = entry.latest;
  if (now < entry.holdUntil) return true;
  // This run may have the grant that the last one lacked.
  if (error?.kind === "permission") return false;
  const hasReset = reading?.windows
    .some((window) => hasLapsed(window, reading, now - at));
  return now - at < maxAgeMs && !hasReset;
}

function unanswered(at: number): Track {
  const message = "No reply came in time";
  const error = { kind: "timeout", message, retryAfterMs: null } as const;
  return track({ at, latencyMs: 0, reading: null, error });
}

async function refresh(
  account: Account,
  options: Options & { digest: string; entry: Track | null },
  { now, fetch }: Context,
): Promise<Track | null> {
  const { cache, digest, entry, deadline } = options;
  const pacing = {
    intervalMs: options.maxAgeMs,
    minIntervalMs: minIntervalOf(account),
  };
  if (pacing.minIntervalMs > 0) {
    // The hold is stored first: a host may kill this process once it has paid.
    const before = entry ?? unanswered(now());
    cache.write(digest, { ...before, holdUntil: now() + pacing.minIntervalMs });
    if (!cache.works) return entry;
  }
  // Time lost to a locked database is not the server's to make up.
  const timeoutMs = cache.works
    ? Math.max(deadline - now(), 1)
    : options.timeoutMs;
  const latest = await observe(account, { timeoutMs, fetch }, now);
  const next = track(latest, entry, pacing);
  // Nor is a server held to have failed when it was given next to no time.
  const wasRushed = latest.error?.kind === "timeout" &&
    timeoutMs < options.timeoutMs / 2;
  if (!wasRushed) cache.write(digest, next);
  return next;
}
