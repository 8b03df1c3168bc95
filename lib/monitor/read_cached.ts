import {
  type AccountOptions,
  openAccounts,
  openZenMuxAccounts,
} from "../accounts/select_accounts.ts";
import type { Io } from "../cli/output.ts";
import type { Setup } from "../config/types.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { WebStore } from "../store/web_store.ts";
import { Monitor } from "./monitor.ts";
import { pollCached } from "./poll_cached.ts";

export interface CachedOptions extends AccountOptions {
  /** For how long a reading is reused. */
  maxAgeMs: number;
  /** Whether to read the credit too. */
  withCredit?: boolean;
}

/** Reads the statuses from the cache, within one deadline. */
export async function readCached(
  options: CachedOptions,
  io: Io,
): Promise<{ statuses: AccountStatus[]; setup: Setup }> {
  const { names, maxAgeMs, timeoutMs } = options;
  const open = names.length > 0 ? openAccounts : openZenMuxAccounts;
  const deadline = io.steady() + timeoutMs;
  // One account's idle pipe must leave the others time for their requests.
  const fileWaitMs = Math.ceil(timeoutMs / 3);
  // The config's warnings would come back with every prompt.
  const quiet = { ...io, warn() {} };
  const selection = await open(
    { ...options, isParallel: true, fileWaitMs },
    quiet,
  );
  const store = new WebStore(io.storage, io.now);
  // Without this, a host that cancels every run would never get a new reading.
  const onDue = io.deferSignals;
  const monitor = new Monitor(selection, io, {
    needsCredit: () => options.withCredit ?? false,
    freshMs: Math.max(maxAgeMs, timeoutMs),
    shared: (source) =>
      pollCached(source, { store, maxAgeMs, timeoutMs, deadline, onDue }, io),
  });
  await monitor.refresh();
  return { statuses: monitor.statuses(), setup: selection.setup };
}
