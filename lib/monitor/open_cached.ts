import {
  type AccountOptions,
  openAccounts,
} from "../accounts/select_accounts.ts";
import type { OpenSelection } from "../accounts/selection.ts";
import type { Standing } from "../quota/standing.ts";
import type { Io } from "../runtime/io.ts";
import type { WebStore } from "../store/web_store.ts";
import { MINUTE } from "../time.ts";
import { Monitor } from "./monitor.ts";
import { idOf, pausesAt } from "./pauses.ts";
import { pollCached } from "./poll_cached.ts";

const DEFAULT_MAX_AGE = MINUTE;

export interface CachedOptions extends AccountOptions {
  /** For how long a reading is reused, if the user said so. */
  maxAgeMs?: number;
  /** By default, credit is read where it pays, or has a minimum. */
  readsCredit?: "always" | "never";
  /** Whether a refused job depends on the reading, so it backs off less. */
  isUrgent?: boolean;
}

export interface Cached {
  monitor: Monitor;
  selection: OpenSelection;
  store: WebStore;
}

/**
 * Opens a monitor that reads from the cache. Its first refresh ends within one
 * time limit, which includes the time for reading the config.
 */
export async function openCached(
  options: CachedOptions & { store: WebStore },
  io: Io,
): Promise<Cached> {
  const startedAt = io.steady();
  const selection = await openAccounts(
    { ...withFileWait(options), isParallel: true },
    // The config's warnings would come back with every prompt.
    { ...io, warn() {} },
  );
  const monitor = cachedMonitor(selection, { ...options, startedAt }, io);
  return { monitor, selection, store: options.store };
}

/** One account's idle pipe must leave the others time for their requests. */
export function withFileWait<T extends CachedOptions>(options: T): T {
  return { ...options, fileWaitMs: Math.ceil(options.timeoutMs / 3) };
}

/** The time limit of a usual refresh counts from `startedAt`, or from now. */
export function cachedMonitor(
  selection: OpenSelection,
  options: CachedOptions & { store: WebStore; startedAt?: number },
  io: Io,
): Monitor {
  const { maxAgeMs = DEFAULT_MAX_AGE, timeoutMs, store } = options;
  const { startedAt = io.steady() } = options;
  return new Monitor(selection, io, {
    needsCredit: () => options.readsCredit === "always",
    showsCredit: options.readsCredit !== "never",
    freshMs: Math.max(maxAgeMs, timeoutMs),
    fromCache: (source, strictAge) =>
      pollCached(source, {
        store,
        timeoutMs,
        deadline: timeoutMs +
          (strictAge === undefined ? startedAt : io.steady()),
        intervalMs: maxAgeMs,
        strictAge,
        // An agent may be waiting for a figure of the spending.
        isUrgent: options.isUrgent ||
          source.subject === "spending" && strictAge !== undefined,
        // Without this, a status bar that cancels every run would never get a
        // new reading.
        onDue: io.stopRequest,
      }, io),
  });
}

/** The standings for a status bar, each with its agents' pause. */
export async function readForLine(
  { monitor, selection, store }: Cached,
  io: Io,
): Promise<Standing[]> {
  await monitor.refresh();
  const pauses = pausesAt(io.now(), store);
  return await Promise.all(selection.accounts.map(async (account) => {
    const id = pauses.length > 0 ? await idOf(account) : undefined;
    const pause = pauses.find((one) => one.account?.id === id);
    return { ...monitor.standingOf(account), pause };
  }));
}
