/** Events in words that stand alone, and in the forms that carry them. */
import type { QuotaEvent } from "../alerts/events.ts";
import { plainText } from "../plain_text.ts";
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { isoTime } from "../time.ts";
import { budgets } from "./status.ts";
import { money, usedPercent } from "./text/numbers.ts";
import { clockTime } from "./text/time.ts";

/** `5h at 92%, runs out ≈ 14:20, resets 15:04`. */
export function windowFacts(
  window: WindowStatus,
  status: AccountStatus,
): string {
  const { label, usedRatio, resetsAt, isSpent, blocks, pace } = window;
  const clock = (time: number) => clockTime(time, status.now);
  const reset = blocks && status.hasOverage === false
    ? "blocked until"
    : "resets";
  return [
    `${label} ${isSpent ? "spent" : `at ${usedPercent(usedRatio)}`}`,
    pace?.runsOutAt && `runs out ≈ ${clock(pace.runsOutAt)}`,
    resetsAt && `${reset} ${clock(resetsAt)}`,
  ].filter(Boolean).join(", ");
}

/** `work: 5h at 92%, runs out ≈ 14:20, resets 15:04`. */
export function eventMessage(event: QuotaEvent): string {
  const { name, isStale, error, now, ageMs } = event.status;
  const age = isStale && !error
    ? ` (as of ${clockTime(now - ageMs!, now)})`
    : "";
  return `${name}: ${news(event)}${age}`;
}

function news({ event, status, window }: QuotaEvent): string {
  const { error, credit, reason, cause, severity } = status;
  switch (event) {
    case "unreadable":
      return error
        ? `cannot be read. ${error.message}`
        : `the balance cannot be read. ${credit!.error!.message}`;
    case "low_balance":
      return `the balance is down to ${money(credit!.usd!)}`;
    case "runs_out":
      return windowFacts(window!, status);
    case "recovered":
      return [
        severity === "ok"
          ? "OK again"
          : severity === "warning"
          ? "usable again"
          : "readable again",
        ...severity === "ok" || cause ? [] : [reason],
        ...budgets(status).map(({ name, usedRatio }) =>
          `${name} at ${usedPercent(usedRatio)}`
        ),
        ...credit && !credit.error ? [`balance ${money(credit.usd!)}`] : [],
      ].join(", ");
    default:
      if (cause || !window) return cause ? windowFacts(cause, status) : reason;
      // Such a reason names the spent window already.
      return reason.startsWith(`${window.name} spent`) && window.resetsAt
        ? `${reason} until ${clockTime(window.resetsAt, status.now)}`
        : `${reason}; ${windowFacts(window, status)}`;
  }
}

export function eventJson(event: QuotaEvent, now: number): unknown {
  return {
    timestamp: isoTime(now),
    account: event.status.name,
    event: event.event,
    window: event.window?.name ?? null,
    severity: event.status.severity,
    message: eventMessage(event),
  };
}

/** The escape that makes a terminal notify. One that knows neither form ignores it. */
export function notification(
  message: string,
  { isITerm, isInTmux }: { isITerm: boolean; isInTmux: boolean },
): string {
  const text = plainText(message).replaceAll(";", ",");
  const sequence = isITerm
    ? `\x1b]9;zenmux-usage: ${text}\x07`
    : `\x1b]777;notify;zenmux-usage;${text}\x07`;
  return isInTmux
    ? `\x1bPtmux;${sequence.replaceAll("\x1b", "\x1b\x1b")}\x1b\\`
    : sequence;
}
