/** The verdicts of `check`, in words and in JSON. */
import { errorJson } from "../errors.ts";
import type { Limits, Verdict, Violation } from "../quota/gate.ts";
import { isoTime } from "../time.ts";
import { dotted, hanging, truncate } from "./text/layout.ts";
import { money, trimmed, usedPercent } from "./text/numbers.ts";
import { countdown, localTime, timeAndCountdown } from "./text/time.ts";
import type { View } from "./text/view.ts";

const UNPAID = {
  "no balance":
    "the balance is $0.00, but a Token Pack may still pay, and we cannot see those",
  "no credit": "there is no credit to go on with",
  "no overage": "paid use is off",
  "overage not known": "--allow-paid needs extra_usage: true in the config",
};

/** Why `--allow-paid` did not help, as the end of a line. */
export function unpaidNote(unpaid: Verdict["unpaid"]): string {
  return unpaid ? `; ${UNPAID[unpaid]}` : "";
}

function inWords(violation: Violation, { max, minBalance }: Limits): string {
  if (violation.kind === "critical") return violation.reason;
  if (violation.kind === "balance") {
    return `balance ${money(violation.usd)} (min ${money(minBalance!)})`;
  }
  const { name, usedRatio, isSpent } = violation.window;
  if (isSpent) return `${name} ${(usedRatio ?? 0) >= 1 ? "spent" : "rejected"}`;
  const use = usedPercent(usedRatio, 2).replace(/\.?0+%/, "%");
  return `${name} at ${use} (max ${trimmed(max)}%)`;
}

/** One line for each account that is over the limits. */
export function renderViolations(
  verdicts: Verdict[],
  limits: Limits,
  view: View,
): string[] {
  return verdicts.filter(({ violations }) => violations.length > 0)
    .flatMap(({ name, violations, clearsAt, now, unpaid }) => {
      const why = violations.map((one) => inWords(one, limits)).join(", ");
      const when = clearsAt === null
        ? "no time is known when it clears"
        : `clears ${timeAndCountdown(clearsAt, now)}`;
      return hanging(
        "",
        `${name}: ${why}; ${when}${unpaidNote(unpaid)}`,
        view,
      );
    });
}

export function checkJson(verdicts: Verdict[], limits: Limits): unknown {
  const accounts = verdicts.map((
    { name, violations, clearsAt, error, unpaid },
  ) => ({
    name,
    pass: violations.length === 0 && !error,
    reasons: violations.map((violation) => ({
      kind: violation.kind,
      window: violation.kind === "window" ? violation.window.name : null,
      message: inWords(violation, limits),
    })),
    clears_at: isoTime(clearsAt),
    error: errorJson(error),
    note: unpaid ? UNPAID[unpaid] : null,
  }));
  return { pass: accounts.every(({ pass }) => pass), accounts };
}

/** What a wait is for, without the figures that change as it goes on. */
export function renderWaitReason(
  { name, violations, error, clearsAt }: Verdict,
): string {
  const causes = violations.map((violation) =>
    violation.kind === "window"
      ? `${violation.window.name} ${
        violation.window.isSpent ? "is spent" : "is over --max"
      }`
      : violation.kind === "balance"
      ? "credit is under --min-balance"
      : violation.reason
  );
  const until = clearsAt === null ? "" : ` until ${localTime(clearsAt)}`;
  return `Waiting for ${name}: ${
    [...causes, ...error ? [error.message] : []].join(", ")
  }${until}`;
}

/** The countdown of `--wait`, narrow enough to be redrawn in place. */
export function renderWaiting(
  failing: Verdict[],
  { waitedMs, leftMs }: { waitedMs: number; leftMs: number },
  columns: number,
): string {
  const left = failing.map(({ clearsAt, now }) =>
    clearsAt === null ? NaN : clearsAt - now - waitedMs
  );
  const longest = Math.max(...left);
  const times = dotted(
    longest > 0 && `clears ${countdown(longest, true)}`,
    `next look ${countdown(leftMs, true)}`,
  );
  const names = failing.map(({ name }) => name).join(", ");
  const room = Math.max(columns - `Waiting for : ${times}`.length - 1, 1);
  return truncate(
    `Waiting for ${truncate(names, room)}: ${times}`,
    columns - 1,
  );
}
