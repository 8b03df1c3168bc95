/** Gives an account's track from the cache, and lets one process refresh it. */
import type { Context } from "../context.ts";
import { digestOf, type LineCache } from "../store/line_cache.ts";
import { minIntervalOf, observe, type Source } from "./observe.ts";
import {
  failedTrack,
  isDue,
  parseTrack,
  type Track,
  track,
  trusted,
} from "./track.ts";

const POLL_MS = 20;

interface Options {
  cache: LineCache;
  maxAgeMs: number;
  /** The time that all accounts have together, and when it is up. */
  timeoutMs: number;
  deadline: number;
}

export async function cachedTrack(
  source: Source,
  options: Options,
  context: Context,
): Promise<Track> {
  const { cache, maxAgeMs, deadline } = options;
  const { now } = context;
  const digest = await digestOf([source.subject, {
    ...source.account,
    name: undefined,
  }]);
  const read = () => {
    const stored = parseTrack(cache.read(digest));
    const entry = trusted(stored, now());
    if (entry && entry !== stored) cache.write(digest, entry);
    return entry;
  };
  const first = read();
  if (first && !isDue(first, now(), maxAgeMs)) return first;

  let claim = cache.claim(digest, deadline);
  try {
    while (true) {
      const standing = claim.standing();
      const entry = read() ?? first;
      // Another process may have finished between the first read and the claim.
      if (entry && entry.latest.at !== first?.latest.at) return entry;
      if (standing === "mine" && (now() < deadline || !cache.works)) {
        return await refresh(source, { ...options, digest, entry }, context);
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

function unanswered(at: number): Track {
  const message = "No reply came in time";
  return failedTrack({ kind: "timeout", message, isPassing: true }, at);
}

async function refresh(
  source: Source,
  options: Options & { digest: string; entry: Track | null },
  context: Context,
): Promise<Track> {
  const { now, fetch } = context;
  const { cache, digest, entry, deadline } = options;
  const pacing = {
    intervalMs: options.maxAgeMs,
    minIntervalMs: minIntervalOf(source),
  };
  if (pacing.minIntervalMs > 0) {
    // The hold is stored first: a host may kill this process once it has paid.
    const before = entry ?? unanswered(now());
    cache.write(digest, {
      ...before,
      heldAt: now(),
      holdMs: pacing.minIntervalMs,
    });
    if (!cache.works) {
      const brief = "not probed: no cache";
      const error = {
        kind: "rejected",
        message: brief,
        brief,
        isPassing: false,
      } as const;
      return entry ?? failedTrack(error, now());
    }
  }
  // Time lost to a locked database is not the server's to make up.
  const timeoutMs = cache.works
    ? Math.max(deadline - now(), 1)
    : options.timeoutMs;
  const latest = await observe(source, { timeoutMs, fetch }, context);
  const next = track(latest, entry, pacing);
  // Nor is a server held to have failed when it was given next to no time.
  const wasRushed = latest.error?.kind === "timeout" &&
    timeoutMs < options.timeoutMs / 2;
  // The next run may have the grant that this one lacks.
  if (latest.error?.kind === "permission") cache.write(digest, entry);
  else if (!wasRushed) cache.write(digest, next);
  return next;
}
