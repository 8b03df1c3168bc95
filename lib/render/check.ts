/** The verdicts of `check`, in words and in JSON. */
import { errorJson } from "../errors.ts";
import { minimumFor } from "../quota/credit.ts";
import { isPass, type Limits, type Verdict } from "../quota/gate.ts";
import { isBudget } from "../quota/reading.ts";
import { spentWord, windowTitle } from "../quota/severity.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import { isoTime } from "../time.ts";
import { dotted, hanging, truncate } from "./text/layout.ts";
import { moneyList, trimmed, usedPercent } from "./text/numbers.ts";
import { countdown, localTime, timeAndCountdown } from "./text/time.ts";
import type { View } from "./text/view.ts";

const UNPAID = {
  "no balance":
    "the balance is 0, but a Token Pack may still pay, and we cannot see those",
  "no credit": "there is no credit to continue with",
  "no overage": "paid use is off",
  "overage not known": "--allow-paid needs extra_usage: true in the config",
};

/** Why `--allow-paid` did not help, as the end of a line. */
export function unpaidNote(unpaid: Verdict["unpaid"]): string {
  return unpaid ? `; ${UNPAID[unpaid]}` : "";
}

function nameOf(window: WindowStanding): string {
  return isBudget(window) ? windowTitle(window) : window.name;
}

/** Each reason why an account is over the limits, as the JSON gives it. */
function reasonsOf(
  { standing, over, notices }: Verdict,
  { max }: Limits,
): { kind: string; window: string | null; message: string }[] {
  const reasons = over.map((window) => {
    const { name, usedRatio, isSpent } = window;
    const use = usedPercent(usedRatio, 2).replace(/\.?0+%/, "%");
    const state = isSpent
      ? spentWord(window)
      : `at ${use} (max ${trimmed(max)}%)`;
    const message = `${nameOf(window)} ${state}`;
    return { kind: "window", window: name, message };
  });
  const others = notices.map(({ topic, severity, reason }) => ({
    kind: severity === "critical" ? "critical" : "balance",
    window: null,
    message: topic === "balance" ? lowBalanceText(standing) : reason,
  }));
  return [...others, ...reasons];
}

/** `balance $4.00 (min $5.00)`. */
function lowBalanceText({ credit, minBalance }: Standing): string {
  const balances = credit?.balances ?? [];
  const minimums = balances.flatMap((one) => minimumFor(one, minBalance) ?? []);
  return `balance ${moneyList(balances)} (min ${moneyList(minimums)})`;
}

/** One line for each account that is over the limits. */
export function renderViolations(
  verdicts: Verdict[],
  limits: Limits,
  view: View,
): string[] {
  return verdicts.flatMap((verdict) => {
    const { standing: { name, now }, clearsAt, unpaid } = verdict;
    const why = reasonsOf(verdict, limits).map(({ message }) => message);
    const when = clearsAt === null
      ? "it is not known when this will clear"
      : `clears ${timeAndCountdown(clearsAt, now)}`;
    const line = `${name}: ${why.join(", ")}; ${when}${unpaidNote(unpaid)}`;
    return why.length > 0 ? hanging("", line, view) : [];
  });
}

export function checkJson(verdicts: Verdict[], limits: Limits): unknown {
  const accounts = verdicts.map((verdict) => ({
    name: verdict.standing.name,
    pass: isPass(verdict),
    reasons: reasonsOf(verdict, limits),
    clears_at: isoTime(verdict.clearsAt),
    error: errorJson(verdict.error),
    note: verdict.unpaid ? UNPAID[verdict.unpaid] : null,
  }));
  return { pass: accounts.every(({ pass }) => pass), accounts };
}

/** What a wait is for, without the figures that change as it goes on. */
export function renderWaitReason(verdict: Verdict): string {
  const { standing: { name }, over, notices, error, clearsAt } = verdict;
  const causes = [
    ...notices.map(({ reason }) => reason),
    ...over.map((one) =>
      `${nameOf(one)} is ${one.isSpent ? "spent" : "over --max"}`
    ),
    error?.message,
  ];
  const until = clearsAt === null ? "" : ` until ${localTime(clearsAt)}`;
  return `Waiting for ${name}: ${causes.filter(Boolean).join(", ")}${until}`;
}

/** The countdown of `--wait`, narrow enough to be redrawn in place. */
export function renderWaiting(
  failing: Verdict[],
  { waitedMs, leftMs }: { waitedMs: number; leftMs: number },
  columns: number,
): string {
  const left = failing.flatMap(({ clearsAt, standing }) =>
    clearsAt === null ? [] : clearsAt - standing.now - waitedMs
  );
  const longest = left.length === failing.length ? Math.max(...left) : 0;
  const clears = longest > 0 && `clears ${countdown(longest, true)}`;
  const next = `next check ${countdown(leftMs, true)}`;
  // On a narrow terminal, the names matter more than the next check.
  const times = columns < 72 ? clears || next : dotted(clears, next);
  const names = failing.map(({ standing }) => standing.name).join(", ");
  const room = Math.max(columns - `Waiting for : ${times}`.length - 1, 1);
  const line = `Waiting for ${truncate(names, room)}: ${times}`;
  return truncate(line, columns - 1);
}
