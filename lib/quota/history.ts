/** Sums up a stream of status records, in memory that does not grow with it. */
import { MINUTE } from "../time.ts";
import type { StatusDocument } from "./status_document.ts";

// With narrower buckets, a log written every 5 minutes would be full of gaps.
const MIN_BUCKET_MS = 5 * MINUTE;

interface WindowHistory {
  name: string;
  peak: number;
  peakAt: number;
  /** The highest use in each bucket, or `null` where nothing was read. */
  series: (number | null)[];
}

export interface AccountHistory {
  name: string;
  provider: string;
  records: number;
  /** How many of the records are of a reading that failed. */
  failures: number;
  lastError: { at: number; kind: string; message: string } | null;
  lastOk: number | null;
  lastCritical: number | null;
  windows: WindowHistory[];
}

export interface History {
  from: number;
  to: number;
  bucketMs: number;
  accounts: AccountHistory[];
}

export function summarizeHistory(
  records: Iterable<StatusDocument>,
  { from, to, maxBuckets }: { from: number; to: number; maxBuckets: number },
): History {
  const fitting = Math.floor((to - from) / MIN_BUCKET_MS);
  const count = Math.max(1, Math.min(fitting, maxBuckets));
  const bucketMs = Math.max(1, (to - from) / count);
  const accounts = new Map<string, AccountHistory>();

  for (const record of records) {
    const at = Date.parse(record.timestamp);
    const bucket = Math.min(Math.floor((at - from) / bucketMs), count - 1);
    for (
      const { name, provider, severity, error, windows } of record.accounts
    ) {
      const account = accounts.get(name) ??
        {
          name,
          provider,
          records: 0,
          failures: 0,
          lastError: null,
          lastOk: null,
          lastCritical: null,
          windows: [],
        };
      accounts.set(name, account);
      account.records++;
      if (error) account.failures++;
      if (error && at >= (account.lastError?.at ?? 0)) {
        account.lastError = {
          at,
          kind: String(error.kind),
          message: String(error.message),
        };
      }
      if (severity === "ok") account.lastOk = Math.max(account.lastOk ?? 0, at);
      if (severity === "critical") {
        account.lastCritical = Math.max(account.lastCritical ?? 0, at);
      }
      for (const { name, used_ratio: used } of windows) {
        if (used === null) continue;
        const window = windowOf(account, name, count);
        window.series[bucket] = Math.max(window.series[bucket] ?? 0, used);
        if (used >= window.peak) [window.peak, window.peakAt] = [used, at];
      }
    }
  }
  return { from, to, bucketMs, accounts: [...accounts.values()] };
}

function windowOf(
  { windows }: AccountHistory,
  name: string,
  buckets: number,
): WindowHistory {
  const known = windows.find((window) => window.name === name);
  if (known) return known;
  const series = Array<null>(buckets).fill(null);
  windows.push({ name, peak: -Infinity, peakAt: 0, series });
  return windows.at(-1)!;
}
