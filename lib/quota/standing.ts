/**
 * How an account stands at one moment. Every view and the hook take their facts
 * from here, so they cannot disagree.
 */
import type { Failure } from "../errors.ts";
import {
  type Budget,
  budgetWindows,
  SPENDING_INTERVAL,
  unknownBudget,
  unknownSpending,
} from "./budget.ts";
import {
  type Credit,
  creditNotices,
  creditOf,
  uncomparedCredit,
} from "./credit.ts";
import { type Freshness, freshnessOf } from "./freshness.ts";
import { type Block, blockOf, type Payer, payerOf } from "./payer.ts";
import {
  agedReading,
  isLongTerm,
  type Money,
  type Observations,
  type Reading,
} from "./reading.ts";
import { assess, type Assessment } from "./severity.ts";
import {
  isCritical,
  tightest,
  type WarnAt,
  type WindowStanding,
  windowStandings,
  worstWindow,
} from "./window_standing.ts";

/** The fields of an account that its standing depends on. */
interface Settings {
  name: string;
  provider: string;
  budget?: Budget;
  /** Why the budget that the config seems to give is not known. */
  budgetProblem?: { cause: string; fix: string };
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
  isAccountBlocked: boolean;
  /** The provider's windows, and then the budget's. */
  windows: WindowStanding[];
  /** The window that limits the user most. */
  binding?: WindowStanding;
  /**
   * The windows whose resets matter: the binding one, and the worst of the
   * other kind, because a plan and a budget limit different calls. No reset
   * matters to an account that is itself blocked.
   */
  countdowns: WindowStanding[];
  /** It is absent unless the credit was asked for, or came with the quota. */
  credit?: Credit;
  /** The least credit that it should have. */
  minBalance?: Money[];
  /** Whether the credit is worth a request: it pays, or it has a minimum. */
  needsCredit: boolean;
  /** How fresh the figures of its budget are, if it has a budget. */
  spending?: Freshness;
  budgetProblem?: Settings["budgetProblem"];
  /** Whether it has no plan, and no setting shows that it needs none. */
  lacksPlan: boolean;
  /** Why its limits could not all be read, if that is so. */
  failure: Failure | null;
  /** When a paused agent will go on. It is set only for a status bar. */
  pausedUntil?: number;
}

export function standingOf(
  account: Settings,
  allKnown: Known,
  moment: Moment,
): Standing {
  const known = moment.ignoresOld ? withoutOld(allKnown) : allKnown;
  const { reading, freshness, latest } = quotaOf(known, moment);
  const { takenAt, binding: claim, balances: _, ...facts } = reading;
  const { error, ageMs } = freshness;
  const isAccountBlocked = reading.notices.some(isCritical);
  const context = { warnAt: moment.warnAt, isAccountBlocked };
  const ofProvider = windowStandings(reading.windows, {
    ...context,
    takenAt,
    freshness,
    hasOverage: reading.hasOverage,
  });
  const { budget, budgetProblem }: Partial<Settings> = moment.ignoresBudget
    ? {}
    : account;
  const now = takenAt + (ageMs ?? 0);
  const spending = budget && known.spending &&
    spendingOf(known.spending, moment, now);
  const budgets = budget && spending
    ? windowStandings(budgetWindows(budget, spending.reading, spending.now), {
      ...context,
      ...spending,
    })
    : [];
  const windows = [...ofProvider, ...budgets];

  const payer = payerOf(reading, ofProvider);
  const minBalance = moment.minBalance ?? account.minBalance;
  const found = balancesOf(known, { reading, freshness }, moment);
  const credit = found &&
    creditOf(found.balances, {
      ...found,
      pays: payer === "credit",
      minBalance,
    });

  // These settings show that the account is meant to pay as it goes.
  const needsNoPlan = reading.isPlanless === true &&
    Boolean(budget ?? budgetProblem ?? account.minBalance);
  const ownMinimum = moment.minBalance ? undefined : account.minBalance;
  const notices = [
    ...budgetProblem ? [unknownBudget(budgetProblem)] : [],
    ...unknownSpending(budgets, spending?.freshness.error ?? null),
    ...credit ? creditNotices(credit) : [],
    ...credit && ownMinimum ? uncomparedCredit(credit, ownMinimum) : [],
    ...reading.notices.filter(({ topic }) => !needsNoPlan || topic !== "plan"),
  ];

  const binding = bindingOf(windows, claim);
  const worst = [ofProvider, budgets].map((some) => bindingOf(some, claim))
    .filter((one) => one?.severity === "warning" || one?.isSpent);
  const countdowns = [...new Set([binding, ...worst])]
    .filter((window) => window !== undefined);
  return {
    ...facts,
    ...freshness,
    ...assess({ windows, notices, error, credit }),
    name: account.name,
    provider: account.provider,
    now: ageMs === null && spending ? spending.now : now,
    askedAt: latest.at - latest.latencyMs,
    latencyMs: latest.latencyMs,
    payer: error ? "unknown" : payer,
    block: blockOf({ windows, notices, credit }, error === null),
    isAccountBlocked,
    windows,
    binding,
    countdowns: isAccountBlocked ? [] : countdowns,
    notices,
    credit,
    minBalance,
    needsCredit: payer === "credit" || reading.isPlanless === true ||
      minBalance !== undefined,
    spending: spending?.freshness,
    budgetProblem,
    lacksPlan: reading.isPlanless === true && !needsNoPlan,
    failure: error ?? spending?.freshness.error ??
      (minBalance ? credit?.error : null) ?? null,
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

interface Quota {
  reading: Reading;
  freshness: Freshness;
}

/** What counts of the quota's last reading, and the request that dates it. */
function quotaOf(
  { quota, spending }: Known,
  moment: Moment,
): Quota & Pick<Observations, "latest"> {
  const empty = { takenAt: moment.now, windows: [], notices: [], details: {} };
  const freshness = freshnessOf(quota, moment);
  const reading = agedReading(
    quota.lastGood?.reading ?? empty,
    freshness.ageMs ?? 0,
  );
  if (!moment.ignoresPlan) return { reading, freshness, latest: quota.latest };

  const { latest, lastGood } = spending ?? quota;
  const skewMs = lastGood?.reading ? lastGood.reading.takenAt - lastGood.at : 0;
  const notices = reading.notices.filter(({ topic }) => topic === "account");
  return {
    reading: {
      ...empty,
      takenAt: moment.now + skewMs,
      notices,
      isPlanless: true,
    },
    freshness: { error: null, ageMs: 0, isStale: false },
    latest,
  };
}

interface Spending {
  reading: Reading | null | undefined;
  freshness: Freshness;
  takenAt: number;
  /** The present moment on the clock of this reading. */
  now: number;
}

/** `now` is the quota's time, which serves while there is no reading. */
function spendingOf(
  known: Observations,
  moment: Moment,
  now: number,
): Spending {
  const freshMs = moment.freshMs + SPENDING_INTERVAL;
  const freshness = freshnessOf(known, { ...moment, freshMs });
  const reading = known.lastGood?.reading;
  const takenAt = reading?.takenAt ?? now;
  return { reading, freshness, takenAt, now: takenAt + (freshness.ageMs ?? 0) };
}

/** The credit has a request of its own, or else comes with the quota. */
function balancesOf(
  { credit }: Known,
  { reading: { balances, missedCredit }, freshness }: Quota,
  moment: Moment,
): { balances: Money[]; freshness: Freshness } | undefined {
  if (credit) {
    const balances = credit.lastGood?.reading?.balances ?? [];
    return { balances, freshness: freshnessOf(credit, moment) };
  }
  if (!missedCredit) return balances && { balances, freshness };
  const { error } = missedCredit;
  return { balances: [], freshness: { error, ageMs: null, isStale: false } };
}

/**
 * Gives the worst window. If none is at a warning, it gives the one that the
 * provider names in `claim`, or else the tightest.
 */
function bindingOf(
  windows: WindowStanding[],
  claim?: string,
): WindowStanding | undefined {
  const lasting = windows.filter((one) => isLongTerm(one) || one.isSpent);
  const running = lasting.filter(({ resetsAt }) => resetsAt !== null);
  return worstWindow(lasting) ?? running.find(({ name }) => name === claim) ??
    tightest(running);
}
