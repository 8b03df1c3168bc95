/** Whether an account has room for more work. */
import type { Failure } from "../errors.ts";
import type { AccountStatus, WindowStatus } from "./account_status.ts";
import { percentOf, spanOf } from "./reading.ts";

export interface Limits {
  /** A window fails at this percentage or above. */
  max: number;
  /** The only windows that `max` applies to. */
  window?: "5h" | "7d";
  /** The least pay-as-you-go credit, in USD. */
  minBalance?: number;
}

/** Why an account is over the limits. */
export type Offence =
  | { kind: "window"; window: WindowStatus }
  | { kind: "critical"; reason: string }
  | { kind: "balance"; usd: number };

/** `outdated`: a window has reset, and it is too soon to ask again. */
type Doubt = Failure | {
  kind: "no_data" | "outdated";
  message: string;
  isPassing: boolean;
};

/** An account passes when it has neither offences nor an error. */
export interface Verdict {
  name: string;
  offences: Offence[];
  /** When the offences will all have ended, if time alone ends them. */
  clearsAt: number | null;
  /** The present moment on the provider's clock. */
  now: number;
  error: Doubt | null;
}

export function judge(
  status: AccountStatus,
  { max, window: span, minBalance = -Infinity }: Limits,
): Verdict {
  const credit = status.error ? undefined : status.credit;
  // After an error, the windows are from an earlier look and prove nothing.
  const windows = status.error ? [] : status.windows;
  const judged = windows.filter((window) =>
    window.kind !== "overage" && (!span || spanOf(window) === span)
  );
  const over = windows.filter((window) =>
    window.blocks ||
    judged.includes(window) && percentOf(window.usedRatio ?? -1) >= max
  );

  const offences = over.map((window): Offence => ({ kind: "window", window }));
  if (status.isShutOut) {
    offences.unshift({ kind: "critical", reason: status.reason });
  }
  if (credit && !credit.error && credit.usd! < minBalance) {
    offences.push({ kind: "balance", usd: credit.usd! });
  }
  const ends = offences
    .map((one) => one.kind === "window" ? one.window.resetsAt : null);

  const gap = offences.length === 0 && gapIn(judged, status, span);

  return {
    name: status.name,
    offences,
    clearsAt: ends.length > 0 && ends.every((end) => end !== null)
      ? Math.max(...ends)
      : null,
    now: status.now,
    error: status.error ?? credit?.error ?? (gap || null),
  };
}

/** Why finding no offence is not yet a pass, if it is not. */
function gapIn(
  judged: WindowStatus[],
  status: AccountStatus,
  span?: string,
): Doubt | null {
  const lapsed = judged.find(({ usedRatio }) => usedRatio === null);
  if (lapsed) {
    const message =
      `${lapsed.name} has reset since the last reading. Check again`;
    return { kind: "outdated", message, isPassing: true };
  }
  if (judged.length > 0 || status.credit) return null;
  const lack = status.severity === "unknown"
    ? status.reason
    : `no ${span ?? "quota"} window`;
  const advice =
    "Leave it out with --account, or judge credit with --min-balance";
  return {
    kind: "no_data",
    message: `Nothing to judge: ${lack}. ${advice}`,
    isPassing: false,
  };
}
