/** The JSON of `status`, which is also a record of the history log. */
import { errorJson, type FailureKind } from "../errors.ts";
import { isoTime } from "../time.ts";
import { isBudget, type Money } from "./reading.ts";
import type { Standing } from "./standing.ts";
import { isCritical, type WindowStanding } from "./window_standing.ts";

/** How every account stands. Later releases may add fields. */
export interface StatusDocument {
  /** When the accounts were read, in ISO 8601. */
  timestamp: string;
  /** The accounts, in the config's order. `used_ratio` 1 is a whole window. */
  accounts: {
    name: string;
    provider: string;
    severity: "ok" | "warning" | "critical" | "unknown";
    reason: string;
    latency_ms: number;
    error: { kind: FailureKind; message: string; command?: string } | null;
    /** Only with a budget: why the spending could not be read. */
    spending_error?: StatusDocument["accounts"][number]["error"];
    windows: {
      name: string;
      used_ratio: number | null;
      resets_at: string | null;
      resets_in_seconds: number | null;
      runs_out_at: string | null;
      pace: "lasts" | "may_not_last" | "runs_out" | null;
      /** Only for a budget: what was charged, and the limit. */
      spent_usd?: number | null;
      limit_usd?: number;
    }[];
    credit: { amount: number; currency: string }[] | null;
    /** Why the credit could not be read. It is absent from older records. */
    credit_error?: StatusDocument["accounts"][number]["error"];
    details: Record<string, unknown>;
  }[];
}

/** The standing's reason, with the end of a block that it names. */
function datedReason({ reason, cause }: Standing): string {
  const end = cause && isCritical(cause) && isoTime(cause.resetsAt);
  return end ? `${reason} until ${end}` : reason;
}

function windowJson(
  window: WindowStanding,
  now: number,
): StatusDocument["accounts"][number]["windows"][number] {
  const { name, usedRatio, resetsAt, forecast, spentUsd, limitUsd } = window;
  return {
    name,
    used_ratio: usedRatio,
    resets_at: isoTime(resetsAt),
    resets_in_seconds: resetsAt === null
      ? null
      : Math.max(0, Math.ceil((resetsAt - now) / 1000)),
    runs_out_at: isoTime(forecast?.runsOutAt),
    pace: forecast?.outlook ?? null,
    ...isBudget(window) && { spent_usd: spentUsd, limit_usd: limitUsd },
  };
}

function creditJson({ credit }: Standing): Money[] | null {
  return credit?.balances.length && !credit.error ? credit.balances : null;
}

export function statusDocument(
  standings: Standing[],
  now: number,
): StatusDocument {
  return {
    timestamp: isoTime(now),
    accounts: standings.map((standing) => ({
      name: standing.name,
      provider: standing.provider,
      severity: standing.severity,
      reason: datedReason(standing),
      latency_ms: standing.latencyMs,
      error: errorJson(standing.error),
      ...standing.spending &&
        { spending_error: errorJson(standing.spending.error) },
      windows: standing.windows.map((window) =>
        windowJson(window, standing.now)
      ),
      credit: creditJson(standing),
      credit_error: errorJson(standing.credit?.error ?? null),
      details: standing.details,
    })),
  };
}

/** The document for `watch`, whose readings may be older than the report. */
export function statusDocumentWithAges(
  standings: Standing[],
  now: number,
): unknown {
  const { timestamp, accounts } = statusDocument(standings, now);
  const ages = standings.map(({ ageMs }) =>
    ageMs === null ? null : Math.round(ageMs / 1000)
  );
  const aged = accounts.map((one, i) => ({ ...one, age_seconds: ages[i] }));
  return { timestamp, accounts: aged };
}
