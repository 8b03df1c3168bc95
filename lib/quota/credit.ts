/** Credit, which is compared only with a minimum in its own currency. */
import type { Failure } from "../errors.ts";
import { type Freshness, freshnessOf } from "./freshness.ts";
import type { Money, Notice, Observations, Reading } from "./reading.ts";

export interface Credit extends Freshness {
  /** The last credit that was read. It is empty if none ever was. */
  balances: Money[];
  /** Whether it pays for the calls, and is 0 or less. */
  hasRunOut: boolean;
  /**
   * How it compares with the account's minimum. It is `enough` if it is so in
   * one currency, and `low` if it is so in all. It is absent without a minimum,
   * and if the two cannot be compared.
   */
  level?: "enough" | "low";
}

type Balances = Omit<Credit, "hasRunOut" | "level">;

/** The credit from a request of its own. */
export function requestedBalances(
  known: Observations,
  moment: { now: number; freshMs: number },
): Balances {
  const balances = known.lastGood?.reading?.balances ?? [];
  return { balances, ...freshnessOf(known, moment) };
}

/** The credit that a reading of the quota has, or has failed to get. */
export function includedBalances(
  { balances, missedCredit }: Reading,
  freshness: Freshness,
): Balances | undefined {
  if (!missedCredit) return balances && { balances, ...freshness };
  const { error } = missedCredit;
  return { balances: [], error, ageMs: null, isStale: false };
}

export function creditOf(
  found: Balances,
  { pays, minBalance }: { pays: boolean; minBalance?: Money[] },
): Credit {
  const { balances, error } = found;
  const hasRunOut = pays && balances.length > 0 &&
    balances.every(({ amount }) => amount <= 0);
  const level = error ? undefined : levelOf(balances, minBalance);
  return { ...found, hasRunOut, level };
}

function levelOf(balances: Money[], minBalance?: Money[]): Credit["level"] {
  const margins = balances.flatMap((balance) => {
    const minimum = minimumFor(balance, minBalance);
    return minimum ? balance.amount - minimum.amount : [];
  });
  if (margins.some((margin) => margin >= 0)) return "enough";
  const isCompared = margins.length > 0 && margins.length === balances.length;
  return isCompared ? "low" : undefined;
}

export function minimumFor(
  { currency }: Money,
  minimums: Money[] = [],
): Money | undefined {
  return minimums.find((minimum) => minimum.currency === currency);
}

/** Credit that has run out is not critical, because a pack may still pay. */
export function creditNotices({ hasRunOut, level }: Credit): Notice[] {
  const notices: Notice[] = [];
  const warn = (topic: Notice["topic"], reason: string) =>
    notices.push({ topic, severity: "warning", reason });
  if (hasRunOut) warn("credit", "credit has run out");
  if (level === "low") warn("balance", "credit is under its minimum");
  return notices;
}

export function unreadCredit(error: Failure): Notice {
  const ownWords = "credit cannot be read";
  const reason = creditFailure(error);
  return { topic: "window", severity: "unknown", reason, ownWords };
}

/** Without this notice, credit would seem to be above its minimum. */
export function uncomparedNotices(credit: Credit, minimums: Money[]): Notice[] {
  if (credit.level || credit.error) return [];
  const reason = whyUncompared(credit, minimums);
  const ownWords = "credit cannot be compared with its minimum";
  return [{ topic: "minimum", severity: "unknown", reason, ownWords }];
}

/** Says why credit was not compared, although no request has failed. */
export function whyUncompared(
  credit: Credit | undefined,
  minimums: Money[],
): string {
  const other = credit?.balances.find((one) => !minimumFor(one, minimums));
  return other
    ? `credit is in ${other.currency}, for which the minimum gives no amount`
    : `no credit is reported to this key, so the minimum cannot be compared`;
}

export function creditFailure({ message }: Failure): string {
  return `credit cannot be read: ${message}`;
}
