/** Sums up a stream of status records, in memory that does not grow with it. */
import type { Advice } from "../advice.ts";
import { isoTime, MINUTE } from "../time.ts";
import type { Money } from "./reading.ts";
import type { StatusDocument } from "./status_document.ts";

// With narrower buckets, a log written every 5 minutes would be full of gaps.
const MIN_BUCKET_MS = 5 * MINUTE;

const NO_RECORDS = {
  records: 0,
  failed: 0,
  last_error: null,
  last_ok: null,
  last_critical: null,
  last_credit: null,
};

interface WindowHistory {
  name: string;
  peak_ratio: number;
  peak_at: string;
  /** The highest use in each bucket, or `null` where nothing was read. */
  series: (number | null)[];
}

export interface AccountHistory {
  name: string;
  provider: string;
  records: number;
  /** How many of the records are of a reading that failed. */
  failed: number;
  last_error: Advice & { at: string; kind: string } | null;
  last_ok: string | null;
  last_critical: string | null;
  last_credit: { at: string; credit: Money[] } | null;
  windows: WindowHistory[];
}

/**
 * The document of `history --json`. Times are in ISO 8601, which sorts by time.
 */
export interface History {
  from: string;
  to: string;
  bucket_seconds: number;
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
    const time = Date.parse(record.timestamp);
    const at = isoTime(time);
    const bucket = Math.min(Math.floor((time - from) / bucketMs), count - 1);
    const later = (last: string | null) => last && last > at ? last : at;
    for (
      const { name, provider, severity, error, windows, credit } of record
        .accounts
    ) {
      const account: AccountHistory = accounts.get(name) ??
        { name, provider, ...NO_RECORDS, windows: [] };
      accounts.set(name, account);
      account.records++;
      if (error) account.failed++;
      if (error && at >= (account.last_error?.at ?? "")) {
        account.last_error = {
          at,
          kind: error.kind,
          message: error.message,
          ...typeof error.command === "string" && { command: error.command },
        };
      }
      if (severity === "ok") account.last_ok = later(account.last_ok);
      if (severity === "critical") {
        account.last_critical = later(account.last_critical);
      }
      if (credit && at >= (account.last_credit?.at ?? "")) {
        // A record's other fields are not checked, so they are left out.
        const known = credit.map(({ amount, currency }) => ({
          amount,
          currency,
        }));
        account.last_credit = { at, credit: known };
      }
      for (const { name, used_ratio: used } of windows) {
        if (used === null) continue;
        let window = account.windows.find((one) => one.name === name);
        if (!window) {
          const series = Array<null>(count).fill(null);
          account.windows.push(
            window = { name, peak_ratio: used, peak_at: at, series },
          );
        }
        window.series[bucket] = Math.max(window.series[bucket] ?? 0, used);
        if (used >= window.peak_ratio) {
          window.peak_ratio = used;
          window.peak_at = at;
        }
      }
    }
  }
  const span = { from: isoTime(from), to: isoTime(to) };
  return {
    ...span,
    bucket_seconds: bucketMs / 1000,
    accounts: [...accounts.values()],
  };
}
