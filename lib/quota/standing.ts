/**
 * How an account stands at one moment. Every view and the hook take their facts
 * from here, so they cannot disagree.
 */
import type { Failure } from "../errors.ts";
import {
  type Budget,
  type BudgetProblem,
  budgetStanding,
  unknownBudget,
} from "./budget.ts";
import {
  type Credit,
  creditNotices,
  creditOf,
  includedBalances,
  requestedBalances,
  uncomparedNotices,
  unreadCredit,
} from "./credit.ts";
import { type Freshness, freshnessOf, providerTime } from "./freshness.ts";
import { type Block, blockOf, type Payer, payerOf } from "./payer.ts";
import {
  agedReading,
  type Money,
  type Observation,
  type Observations,
  type Reading,
} from "./reading.ts";
import { assess, type Assessment } from "./severity.ts";
import {
  bindingOf,
  countdownsOf,
  isCritical,
  type WarnAt,
  type WindowStanding,
  windowStandings,
} from "./window_standing.ts";

/** The fields of an account that its standing depends on. */
interface Settings {
  name: string;
  provider: string;
  budget?: Budget;
  budgetProblem?: BudgetProblem;
  minBalance?: Money[];
}

/** What is known from each request. One that was not needed is absent. */
export interface Known {
  quota: Observations;
  credit?: Observations;
  spending?: Observations;
}

export interface Viewpoint {
  /**
   * For calls that are paid as they go. Of the plan's reading only the
   * account's own state counts, and a failure to read it does not.
   */
  ignoresPlan?: boolean;
  /** For calls that the plan covers. */
  ignoresBudget?: boolean;
  /** Leaves out the figures of each request that has failed since. */
  ignoresOld?: boolean;
  /** A minimum that replaces the account's own. */
  minBalance?: Money[];
}

export interface Moment extends Viewpoint {
  /** The local time. */
  now: number;
  warnAt: WarnAt;
  /** For how long a reading counts as current. */
  freshMs: number;
}

/** Its own freshness is that of the request for the quota. */
export interface Standing extends
  Assessment,
  Freshness,
  Omit<
    Reading,
    "takenAt" | "windows" | "binding" | "balances" | "missedCredit"
  > {
  name: string;
  provider: string;
  /** The present moment on the provider's clock, for countdowns. */
  now: number;
  /** When the latest request was sent, on the local clock. */
  askedAt: number;
  latencyMs: number;
  payer: Payer;
  block: Block | null;
  /** The provider's windows, and then the budget's. */
  windows: WindowStanding[];
  /** The window that limits the user most. */
  binding?: WindowStanding;
  /** The windows whose resets matter. A blocked account has none. */
  countdowns: WindowStanding[];
  /** It is absent unless the credit was asked for, or came with the quota. */
  credit?: Credit;
  /** The least credit that it should have. */
  minBalance?: Money[];
  /** Whether the credit is worth a request: it pays, or it has a minimum. */
  needsCredit: boolean;
  /** How fresh the figures of its budget are, if it has a budget. */
  spending?: Freshness;
  budgetProblem?: BudgetProblem;
  /** Whether it has no plan, and no setting shows that it needs none. */
  lacksPlan: boolean;
  /** Why its limits could not all be read, if that is so. */
  failure: Failure | null;
  /**
   * An agent's pause, with the reset that it waits for, or with what the hook
   * does not know. It is set only for a status bar.
   */
  pause?: { until: number | null; cause: string | null };
}

export function standingOf(
  account: Settings,
  allKnown: Known,
  moment: Moment,
): Standing {
  const known = moment.ignoresOld ? withoutOld(allKnown) : allKnown;
  const { reading, freshness, latest } = quotaOf(known, moment);
  const { takenAt, binding: claim, balances: _, ...facts } = reading;
  const { error } = freshness;
  const isAccountBlocked = reading.notices.some(isCritical);
  const context = { ...moment, isAccountBlocked };

  const ofProvider = windowStandings(reading.windows, {
    ...context,
    takenAt,
    freshness,
    hasOverage: reading.hasOverage,
  });
  const budget = !moment.ignoresBudget && account.budget && known.spending
    ? budgetStanding(account.budget, known.spending, context)
    : undefined;
  const budgetProblem = moment.ignoresBudget
    ? undefined
    : account.budgetProblem;
  const windows = [...ofProvider, ...budget?.windows ?? []];
  const binding = bindingOf(windows, claim);

  const payer = payerOf(reading, ofProvider);
  const minBalance = moment.minBalance ?? account.minBalance;
  const balances = known.credit
    ? requestedBalances(known.credit, moment)
    : includedBalances(reading, freshness);
  const credit = balances &&
    creditOf(balances, { pays: payer === "credit", minBalance });

  const isPlanless = reading.isPlanless === true;
  const needsNoPlan = isPlanless && isMeantToPay(account);
  // A flag's minimum is for every account, also one that reports no credit.
  const isCompared = moment.minBalance === undefined ||
    (credit?.balances.length ?? 0) > 0;
  const creditError = minBalance || needsNoPlan ? credit?.error : null;
  const notices = [
    ...budgetProblem ? [unknownBudget(budgetProblem)] : [],
    ...budget?.notices ?? [],
    ...credit ? creditNotices(credit) : [],
    ...creditError ? [unreadCredit(creditError)] : [],
    ...credit && minBalance && isCompared
      ? uncomparedNotices(credit, minBalance)
      : [],
    ...reading.notices.filter(({ topic }) => !needsNoPlan || topic !== "plan"),
  ];

  return {
    ...facts,
    ...freshness,
    ...assess({ windows, notices, error, credit }),
    name: account.name,
    provider: account.provider,
    now: providerTime(
      moment.now,
      known.quota.lastGood ?? known.spending?.lastGood,
    ),
    askedAt: latest.at - latest.latencyMs,
    latencyMs: latest.latencyMs,
    payer: error ? "unknown" : payer,
    block: blockOf({ windows, notices, credit }, error === null),
    windows,
    binding,
    countdowns: isAccountBlocked ? [] : countdownsOf(windows, binding),
    notices,
    credit,
    minBalance,
    needsCredit: payer === "credit" || isPlanless || minBalance !== undefined,
    spending: budget?.freshness,
    budgetProblem,
    lacksPlan: isPlanless && !needsNoPlan,
    failure: error ?? budget?.freshness.error ?? (minBalance && creditError) ??
      null,
  };
}

/** The standing that a reading gives at the moment when it is taken. */
export function presentStanding(
  account: Pick<Settings, "name" | "provider">,
  reading: Reading,
): Standing {
  const { name, provider } = account;
  const now = reading.takenAt;
  const latest = { at: now, latencyMs: 0, reading, error: null };
  const known = { quota: { latest, lastGood: latest } };
  return standingOf({ name, provider }, known, { now, warnAt: {}, freshMs: 0 });
}

function withoutOld({ quota, credit, spending }: Known): Known {
  const latestOf = ({ latest }: Observations) => ({
    latest,
    lastGood: latest.error ? null : latest,
  });
  return {
    quota: latestOf(quota),
    credit: credit && latestOf(credit),
    spending: spending && latestOf(spending),
  };
}

/** What counts of the quota's last reading, and the request that dates it. */
function quotaOf(
  { quota, spending }: Known,
  moment: Moment,
): { reading: Reading; freshness: Freshness; latest: Observation } {
  const empty = { takenAt: moment.now, windows: [], notices: [], details: {} };
  const freshness = freshnessOf(quota, moment);
  const reading = agedReading(
    quota.lastGood?.reading ?? empty,
    freshness.ageMs ?? 0,
  );
  if (!moment.ignoresPlan) return { reading, freshness, latest: quota.latest };

  const notices = reading.notices.filter(({ topic }) => topic === "account");
  return {
    reading: { ...empty, notices, isPlanless: true },
    freshness: { error: null, ageMs: 0, isStale: false },
    latest: (spending ?? quota).latest,
  };
}

/** Whether the account's settings show that it is meant to pay as it goes. */
function isMeantToPay(
  { budget, budgetProblem, minBalance }: Settings,
): boolean {
  return Boolean(budget ?? budgetProblem ?? minBalance);
}
