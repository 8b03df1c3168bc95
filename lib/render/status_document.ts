import type { AccountStatus } from "../quota/account_status.ts";
import type { StatusDocument } from "../quota/status_document.ts";
import { isoTime } from "./time.ts";

/** The status's reason, with the end of a block that it names. */
function datedReason({ reason, cause }: AccountStatus): string {
  const end = cause?.blocks && isoTime(cause.resetsAt);
  return end ? `${reason} until ${end}` : reason;
}

export function statusDocument(
  statuses: AccountStatus[],
  now: number,
): StatusDocument {
  return {
    timestamp: isoTime(now)!,
    accounts: statuses.map((status) => ({
      name: status.name,
      provider: status.provider,
      severity: status.severity,
      reason: datedReason(status),
      latency_ms: status.latencyMs,
      error: status.error &&
        { kind: status.error.kind, message: status.error.message },
      windows: status.windows.map(({ name, usedRatio, resetsAt, pace }) => ({
        name,
        used_ratio: usedRatio,
        resets_at: isoTime(resetsAt),
        resets_in_seconds: resetsAt &&
          Math.max(0, Math.ceil((resetsAt - status.now) / 1000)),
        runs_out_at: isoTime(pace?.runsOutAt),
      })),
      details: status.details,
    })),
  };
}

/** The document for `watch`, whose readings may be older than the report. */
export function withAges(statuses: AccountStatus[], now: number): unknown {
  const document = statusDocument(statuses, now);
  const accounts = document.accounts.map((account, index) => {
    const { ageMs } = statuses[index]!;
    return { ...account, age_seconds: ageMs && Math.round(ageMs / 1000) };
  });
  return { ...document, accounts };
}
