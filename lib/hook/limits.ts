/**
 * Which limits apply to an agent's next model call. The hook, a pause, `setup`
 * and `doctor` all ask {@linkcode limitsFor}, so they cannot disagree.
 */
import type { HookSettings } from "../config/types.ts";
import type { Failure } from "../errors.ts";
import type { Account } from "../providers/account.ts";
import { budgetOf, PROVIDERS } from "../providers/table.ts";
import { BUDGET_WINDOWS } from "../quota/budget.ts";
import type { Reading } from "../quota/reading.ts";
import { percentFor, type Threshold, windowsIn } from "../quota/threshold.ts";
import { USUAL_WINDOWS } from "../quota/window_names.ts";
import { HOUR } from "../time.ts";

const DEFAULT_MAX_WAIT = 6 * HOUR;

/** The limits that the command line gives. */
export interface LimitFlags extends HookSettings {
  /** The default of `setup`, which the user did not choose. */
  defaultPauseAt?: Threshold | null;
}

/** The two places in which limits are set. */
export interface LimitSources {
  flags: LimitFlags;
  config: HookSettings;
}

/** A setting's value, and where it came from. */
export interface Chosen<T> {
  value: T;
  from: "flag" | "config" | "default";
}

export interface AgentFacts {
  canStop: boolean;
  /** Whether its key, its server or a flag shows that it pays as it goes. */
  paysAsYouGo: boolean;
  /** Whether it surely uses this account, and not another that is watched. */
  isAccountKnown: boolean;
}

/** What is known of an account's plan. A reading or a status has these. */
export type PlanFacts =
  & Pick<Reading, "notices" | "isPlanless">
  & { windows: Omit<Reading["windows"][number], "blocks">[] }
  & { error?: Failure | null };

export interface LimitFacts extends LimitSources {
  account: Account;
  /** It is absent if the account has not been read. */
  status?: PlanFacts;
  agent: AgentFacts;
}

export interface Limit {
  /** The name of the window. */
  window: string;
  /** At `pause`, an agent is stopped if the reset is too far away. */
  action: "pause" | "stop";
  percent: number;
  /** `budget` is the budget itself, which needs no other setting. */
  from: Chosen<unknown>["from"] | "budget";
  /** For a budget's window: the whole budget, in USD. */
  budgetUsd?: number;
}

export function limitsFor(facts: LimitFacts): Limit[] {
  const { canStop, isAccountKnown } = facts.agent;
  // Only the agent's own account shows which reset to wait for.
  const canFollow = { pause: isAccountKnown, stop: canStop };
  return [...planLimits(facts), ...budgetLimits(facts)]
    .filter(({ action }) => canFollow[action]);
}

/**
 * The limits that a long job can meet: those that apply now, and the budget's,
 * which apply whenever the plan stops covering its calls.
 */
export function limitsForJob(facts: LimitFacts): Limit[] {
  const ofPlan = limitsFor(facts).filter((limit) => !isOfBudget(limit));
  const withoutPlan = limitsFor({ ...facts, status: undefined });
  return [...ofPlan, ...withoutPlan.filter(isOfBudget)];
}

export function isOfBudget({ budgetUsd }: Limit): boolean {
  return budgetUsd !== undefined;
}

/** Whether the agent would pause if it were known to use this account. */
export function wouldPause(facts: LimitFacts): boolean {
  const agent = { ...facts.agent, isAccountKnown: true };
  return limitsForJob({ ...facts, agent }).some(({ action }) =>
    action === "pause"
  );
}

/** Whether the agent's calls count towards the windows of this provider. */
export function spendsPlan(
  { account, agent }: Pick<LimitFacts, "account" | "agent">,
): boolean {
  return !agent.paysAsYouGo || !PROVIDERS[account.provider].payAsYouGo;
}

/** Whether no plan ever covers the agent's calls, so that each costs money. */
export function hasNoPlan(facts: LimitFacts): boolean {
  return !spendsPlan(facts) || facts.status?.isPlanless === true;
}

/**
 * Whether the plan is known to cover the next call, which then costs no money.
 * No reply shows whether Extra Usage is on, so any spent window may cost money.
 */
export function isCoveredByPlan(facts: LimitFacts): boolean {
  const { status } = facts;
  if (!status || status.error || !spendsPlan(facts)) return false;
  const windows = status.windows.filter(({ kind }) => kind === "plan");
  const hasEnded = status.notices.some(({ topic }) => topic === "plan");
  return !hasEnded && windows.length > 0 &&
    windows.every(({ isSpent }) => !isSpent);
}

/** What the user has set. A flag wins over the config. */
export function chosen<Key extends keyof HookSettings>(
  key: Key,
  { flags, config }: LimitSources,
): Chosen<Exclude<HookSettings[Key], undefined>> | undefined {
  const from = flags[key] === undefined ? "config" : "flag";
  const value = (from === "flag" ? flags : config)[key];
  if (value === undefined) return undefined;
  return { value: value as Exclude<HookSettings[Key], undefined>, from };
}

export function maxWaitOf(sources: LimitSources): Chosen<number> {
  return chosen("maxWaitMs", sources) ??
    { value: DEFAULT_MAX_WAIT, from: "default" };
}

/** The thresholds for each action. One that is absent or `null` is off. */
type Thresholds = Record<Limit["action"], Chosen<Threshold | null> | undefined>;

function planLimits(facts: LimitFacts): Limit[] {
  if (!spendsPlan(facts)) return [];
  const { account } = facts;
  const own = ownThresholds(facts);
  const windows = planWindowsOf(facts, own);
  // This user has chosen to pay beyond the plan, up to the budget. So a window
  // limits the agent only if the user has set a limit for it.
  const paysUpToBudget = account.provider === "zenmux" &&
    account.extraUsage === true && account.budget !== undefined;
  if (paysUpToBudget) return windows.flatMap((name) => limitsAt(name, own));

  const pause = own.pause ?? defaultPause(facts, windows);
  return windows.flatMap((name) =>
    limitsAt(name, { ...own, pause }, { otherwise: 100 })
  );
}

function budgetLimits(facts: LimitFacts): Limit[] {
  const budget = budgetOf(facts.account);
  if (!budget || isCoveredByPlan(facts)) return [];
  const own = ownThresholds(facts);
  return BUDGET_WINDOWS.flatMap(({ name, period }) => {
    const budgetUsd = budget[period];
    if (budgetUsd === undefined) return [];
    // A pause for the budget itself takes the place of any limit at 100%.
    const limits: Limit[] = [
      ...limitsAt(name, own, { otherwise: 100 })
        .filter(({ percent }) => percent < 100 || !facts.agent.isAccountKnown),
      { window: name, action: "pause", percent: 100, from: "budget" },
    ];
    return limits.map((limit) => ({ ...limit, budgetUsd }));
  });
}

function ownThresholds(sources: LimitSources): Thresholds {
  return { pause: chosen("pauseAt", sources), stop: chosen("stopAt", sources) };
}

/**
 * The default of `setup`, unless the user has asked for a stop in its place:
 * with a flag for `setup` itself, or at a level that comes no later.
 */
function defaultPause(
  facts: LimitFacts,
  windows: string[],
): Thresholds["pause"] {
  const value = facts.flags.defaultPauseAt ?? null;
  const { value: stopAt = null, from } = chosen("stopAt", facts) ?? {};
  if (value === null) return undefined;
  if (stopAt === null || !facts.agent.canStop) {
    return { value, from: "default" };
  }
  const comesFirst = windows.some((name) =>
    (percentFor(value, name) ?? 100) < (percentFor(stopAt, name) ?? 100)
  );
  return comesFirst && from !== "flag" ? { value, from: "default" } : undefined;
}

/** `otherwise` is the level for a window that a threshold does not name. */
function limitsAt(
  window: string,
  thresholds: Thresholds,
  { otherwise }: { otherwise?: number } = {},
): Limit[] {
  return (["pause", "stop"] as const).flatMap((action) => {
    const threshold = thresholds[action];
    if (!threshold || threshold.value === null) return [];
    const percent = percentFor(threshold.value, window) ?? otherwise;
    if (percent === undefined) return [];
    return { window, action, percent, from: threshold.from };
  });
}

/**
 * The names of the plan's windows that limit every model. Before there is a
 * reading, they are the usual ones, and those that the user has named.
 */
function planWindowsOf(
  { status, account }: LimitFacts,
  { pause, stop }: Thresholds,
): string[] {
  const windows = status?.windows.filter(({ kind }) => kind === "plan") ?? [];
  if (windows.length > 0 || status && !status.error) {
    return windows.filter(({ isForOneModel }) => !isForOneModel)
      .map(({ name }) => name);
  }
  const isBudgets = (name: string) =>
    account.provider === "zenmux" &&
    BUDGET_WINDOWS.some((window) => window.name === name);
  const named = [pause, stop].flatMap((one) => windowsIn(one?.value ?? {}));
  return [...new Set([...USUAL_WINDOWS, ...named])]
    .filter((name) => !isBudgets(name));
}
