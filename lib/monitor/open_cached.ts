import {
  type AccountOptions,
  openAccounts,
} from "../accounts/select_accounts.ts";
import type { OpenSelection } from "../accounts/selection.ts";
import type { Io } from "../cli/output.ts";
import type { Setup } from "../config/types.ts";
import { WebStore } from "../store/web_store.ts";
import { SECOND } from "../time.ts";
import { Monitor } from "./monitor.ts";
import { pollCached } from "./poll_cached.ts";

/** The longest that a reading is reused when a window is close to a limit. */
const URGENT_MAX_AGE = 10 * SECOND;

export interface CachedOptions extends AccountOptions {
  /** For how long a reading is reused. */
  maxAgeMs: number;
  /** Whether to read the credit too. */
  withCredit?: boolean;
  /** The percentage from which a window is close to a limit, by this config. */
  urgentAt?(setup: Setup): number;
}

/** A monitor that reads from the cache. Its first refresh ends within one deadline. */
export async function openCached(
  options: CachedOptions,
  io: Io,
): Promise<{ monitor: Monitor; selection: OpenSelection; store: WebStore }> {
  const { maxAgeMs, timeoutMs } = options;
  const startedAt = io.steady();
  // One account's idle pipe must leave the others time for their requests.
  const fileWaitMs = Math.ceil(timeoutMs / 3);
  const selection = await openAccounts(
    { ...options, isParallel: true, prefersZenMux: true, fileWaitMs },
    // The config's warnings would come back with every prompt.
    { ...io, warn() {} },
  );
  const store = new WebStore(io.storage, io.now);
  const urgentAt = options.urgentAt?.(selection.setup) ?? Infinity;
  const monitor = new Monitor(selection, io, {
    needsCredit: options.withCredit ? () => true : undefined,
    freshMs: Math.max(maxAgeMs, timeoutMs),
    fromCache: (source, waitedMs) =>
      pollCached(source, {
        store,
        timeoutMs,
        deadline: (waitedMs ? io.steady() : startedAt) + timeoutMs,
        maxAgeMs: waitedMs ?? maxAgeMs,
        urgent: {
          percent: urgentAt,
          maxAgeMs: waitedMs ?? Math.min(maxAgeMs, URGENT_MAX_AGE),
        },
        // Without this, a host that cancels every run would never get a new reading.
        onDue: io.stopRequest,
      }, io),
  });
  return { monitor, selection, store };
}
