/** The verdicts of `check`, in words and in JSON. */
import { errorJson } from "../errors.ts";
import type { Limits, Offence, Verdict } from "../quota/gate.ts";
import { isoTime } from "../time.ts";
import { dotted, hanging, truncate } from "./text/layout.ts";
import { money, trimmed, usedPercent } from "./text/numbers.ts";
import { countdown, localTime, timeAndCountdown } from "./text/time.ts";
import type { View } from "./text/view.ts";

const UNPAID = {
  "no credit": "there is no credit to go on with",
  "no overage": "paid use is off",
  "overage not known": "--allow-paid needs extra_usage: true in the config",
};

function inWords(offence: Offence, { max, minBalance }: Limits): string {
  if (offence.kind === "critical") return offence.reason;
  if (offence.kind === "balance") {
    return `balance ${money(offence.usd)} (min ${money(minBalance!)})`;
  }
  const { name, usedRatio, isSpent } = offence.window;
  if (isSpent) return `${name} ${(usedRatio ?? 0) >= 1 ? "spent" : "rejected"}`;
  const use = usedPercent(usedRatio, 2).replace(/\.?0+%/, "%");
  return `${name} at ${use} (max ${trimmed(max)}%)`;
}

/** One line for each account that is over the limits. */
export function renderOffenders(
  verdicts: Verdict[],
  limits: Limits,
  view: View,
): string[] {
  return verdicts.filter(({ offences }) => offences.length > 0)
    .flatMap(({ name, offences, clearsAt, now, unpaid }) => {
      const why = offences.map((one) => inWords(one, limits)).join(", ");
      const when = clearsAt === null
        ? "no time is known when it clears"
        : `clears ${timeAndCountdown(clearsAt, now)}`;
      return hanging(
        "",
        `${name}: ${why}; ${when}${unpaid ? `; ${UNPAID[unpaid]}` : ""}`,
        view,
      );
    });
}

export function checkJson(verdicts: Verdict[], limits: Limits): unknown {
  const accounts = verdicts.map(({ name, offences, clearsAt, error }) => ({
    name,
    pass: offences.length === 0 && !error,
    reasons: offences.map((offence) => ({
      kind: offence.kind,
      window: offence.kind === "window" ? offence.window.name : null,
      message: inWords(offence, limits),
    })),
    clears_at: isoTime(clearsAt),
    error: errorJson(error),
  }));
  return { pass: accounts.every(({ pass }) => pass), accounts };
}

/** What a wait is for, without the figures that change as it goes on. */
export function renderHoldUp(
  { name, offences, error, clearsAt }: Verdict,
): string {
  const causes = offences.map((offence) =>
    offence.kind === "window"
      ? `${offence.window.name} ${
        offence.window.isSpent ? "is spent" : "is over --max"
      }`
      : offence.kind === "balance"
      ? "credit is under --min-balance"
      : offence.reason
  );
  const until = clearsAt === null ? "" : ` until ${localTime(clearsAt)}`;
  return `Waiting for ${name}: ${
    [...causes, ...error ? [error.message] : []].join(", ")
  }${until}`;
}

/** The countdown of `--wait`, narrow enough to be redrawn in place. */
export function renderWaiting(
  holding: Verdict[],
  { waitedMs, nextLookMs }: { waitedMs: number; nextLookMs: number },
  columns: number,
): string {
  const left = holding.map(({ clearsAt, now }) =>
    clearsAt === null ? NaN : clearsAt - now - waitedMs
  );
  const longest = Math.max(...left);
  const times = dotted(
    longest > 0 && `clears ${countdown(longest, true)}`,
    `next look ${countdown(nextLookMs, true)}`,
  );
  const names = holding.map(({ name }) => name).join(", ");
  const room = Math.max(columns - `Waiting for : ${times}`.length - 1, 1);
  return truncate(
    `Waiting for ${truncate(names, room)}: ${times}`,
    columns - 1,
  );
}
