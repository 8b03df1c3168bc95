/**
 * Which limits apply to an agent, and what happens at each. The hook, `setup`
 * and `doctor` all ask {@linkcode limitsFor}, so they cannot disagree.
 */
import type { Billing } from "../agents/agent_server.ts";
import type { HookSettings } from "../config/types.ts";
import type { Account } from "../providers/account.ts";
import { budgetOf, PROVIDERS } from "../providers/table.ts";
import { BUDGET_WINDOWS } from "../quota/budget.ts";
import type { Window } from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import {
  percentFor,
  type Threshold,
  thresholdText,
  windowsIn,
} from "../quota/threshold.ts";
import { USUAL_WINDOWS } from "../quota/window_names.ts";
import { HOUR } from "../time.ts";

const DEFAULT_MAX_WAIT = 6 * HOUR;

/** The week's reset is rarely near enough to wait for, so it gets no level. */
export const DEFAULT_PAUSE_AT: Threshold = { "5h": 95 };

/** Every line that we write for the hook ends with these arguments. */
export const DEFAULT_PAUSE_ARGS: string[] = [
  "--default-pause-at",
  thresholdText(DEFAULT_PAUSE_AT),
];

/** The limits that the command line gives. */
export interface LimitFlags extends HookSettings {
  /** Our own default, which the user did not choose. */
  defaultPauseAt?: Threshold | null;
}

/** The two places in which limits are set. */
export interface LimitSources {
  flags: LimitFlags;
  /** The config's `hook` section. */
  section: HookSettings;
}

/** A setting's value, and where it came from. */
export interface Chosen<T> {
  value: T;
  from: "flag" | "config" | "default";
}

export interface AgentFacts {
  canStop: boolean;
  billing: Billing;
}

export interface LimitFacts extends LimitSources {
  agent: AgentFacts;
  /** The agent's account. If that is not known, no limit applies. */
  account: Account | undefined;
}

export interface Limit {
  /** The name of the window. */
  window: string;
  /** What the user asked for. {@linkcode actionAt} says what happens. */
  action: "pause" | "stop";
  percent: number;
  /** `budget` is the budget itself, which needs no other setting. */
  from: Chosen<unknown>["from"] | "budget";
  /** For a budget's window: the whole budget, in USD. */
  budgetUsd?: number;
  /** A budget does not apply while the plan covers the agent's calls. */
  appliesNow: boolean;
}

/** `standing` is absent if the account has not been read. */
export function limitsFor(facts: LimitFacts, standing?: Standing): Limit[] {
  // No reset helps a banned account, so nothing waits for its plan.
  const isBanned = standing?.block?.by === "account";
  const ofPlan = planWindowsOf(facts, standing)
    .flatMap((name) => planLimits(facts, name))
    .filter(({ action }) => !isBanned || action !== "pause");
  return [...ofPlan, ...budgetLimits(facts, standing)];
}

/**
 * What happens at a limit. `endsInTime` says whether the window is known to
 * stop limiting the agent within `max_wait`.
 */
export function actionAt(
  limit: Limit,
  facts: LimitFacts,
  { endsInTime }: { endsInTime: boolean },
): "pause" | "stop" | "warn" {
  if (limit.action === "pause" && endsInTime) return "pause";
  if (facts.agent.canStop) return "stop";
  // Only a pause keeps an agent that cannot be stopped from spending money.
  const costsMoney = limit.from === "budget" || hasExtraUsage(facts.account);
  return costsMoney ? "pause" : "warn";
}

/**
 * Whether the account has a budget, and the agent's next call may cost money.
 * Without a standing, it says whether any of its calls may.
 */
export function isBudgetAtStake(
  account: Account,
  { billing }: AgentFacts,
  standing?: Standing,
): boolean {
  if (account.provider !== "zenmux") return false;
  if (!account.budget && !account.budgetProblem) return false;
  if (billing !== "subscription") return true;
  return account.extraUsage !== false && standing?.payer !== "plan";
}

/** Whether the agent's calls may count towards the windows of this account. */
export function spendsPlan(account: Account, { billing }: AgentFacts): boolean {
  return billing !== "pay_as_you_go" || !PROVIDERS[account.provider].payAsYouGo;
}

/** Whether no plan ever covers the agent's calls, so that each costs money. */
export function hasNoPlan(facts: LimitFacts, standing?: Standing): boolean {
  const { account, agent } = facts;
  if (!account) return false;
  return !spendsPlan(account, agent) || standing?.isPlanless === true;
}

/** Whether this is a window of the plan that limits every model. */
export function limitsEveryModel(
  { kind, isForOneModel }: Pick<Window, "kind" | "isForOneModel">,
): boolean {
  return kind === "plan" && !isForOneModel;
}

/** Whether the agent spends any window for which the user could set a level. */
export function hasLimitableWindow(
  facts: LimitFacts,
  standing?: Standing,
): boolean {
  return !hasNoPlan(facts, standing) &&
    planWindowsOf(facts, standing).length > 0;
}

/** Whether a refused job waits for the reset of a spent window. */
export function waitsAfterRefusal(facts: LimitFacts): boolean {
  const { account, agent } = facts;
  if (!account || !spendsPlan(account, agent)) return false;
  return (pauseWithDefault(facts)?.value ?? null) !== null;
}

export function hasExtraUsage(account: Account | undefined): boolean {
  return account !== undefined && "extraUsage" in account &&
    account.extraUsage === true;
}

/** What the user has set. A flag wins over the config. */
export function chosen<Key extends keyof HookSettings>(
  key: Key,
  { flags, section }: LimitSources,
): Chosen<Exclude<HookSettings[Key], undefined>> | undefined {
  const from = flags[key] === undefined ? "config" : "flag";
  const value = (from === "flag" ? flags : section)[key];
  if (value === undefined) return undefined;
  return { value: value as Exclude<HookSettings[Key], undefined>, from };
}

export function maxWaitOf(sources: LimitSources): Chosen<number> {
  return chosen("maxWaitMs", sources) ??
    { value: DEFAULT_MAX_WAIT, from: "default" };
}

/** The thresholds for each action. One that is absent or `null` is off. */
type Thresholds = Record<Limit["action"], Chosen<Threshold | null> | undefined>;

/** The limits for one window of the plan. */
export function planLimits(facts: LimitFacts, window: string): Limit[] {
  const { account, agent } = facts;
  if (!account || !spendsPlan(account, agent)) return [];
  const own = ownThresholds(facts);
  // This user has chosen to pay beyond the plan, up to the budget. So a window
  // limits the agent only if the user has set a limit for it.
  if (hasExtraUsage(account) && budgetOf(account)) return limitsAt(window, own);
  const pause = pauseWithDefault(facts);
  return limitsAt(window, { ...own, pause }, { otherwise: 100 });
}

function budgetLimits(facts: LimitFacts, standing?: Standing): Limit[] {
  const { account, agent } = facts;
  if (!account || !isBudgetAtStake(account, agent)) return [];
  const appliesNow = isBudgetAtStake(account, agent, standing);
  return BUDGET_WINDOWS.flatMap(({ name, period }) => {
    const budgetUsd = budgetOf(account)?.[period];
    if (budgetUsd === undefined) return [];
    // The budget itself takes the place of any limit at 100%.
    const levels = limitsAt(name, ownThresholds(facts))
      .filter(({ percent }) => percent < 100);
    const whole = { action: "pause", percent: 100, from: "budget" } as const;
    return [...levels, whole]
      .map((limit) => ({ ...limit, window: name, budgetUsd, appliesNow }));
  });
}

function ownThresholds(facts: LimitFacts): Thresholds {
  const followsStop = facts.agent.canStop || hasExtraUsage(facts.account);
  return {
    pause: chosen("pauseAt", facts),
    stop: followsStop ? chosen("stopAt", facts) : undefined,
  };
}

/**
 * The user's threshold for a pause, or else our default. A stop replaces the
 * default if a flag asks for it, or if its level comes no later.
 */
function pauseWithDefault(facts: LimitFacts): Thresholds["pause"] {
  const { pause, stop } = ownThresholds(facts);
  const { defaultPauseAt: value = null } = facts.flags;
  if (pause || value === null) return pause;
  const stopAt = stop?.value ?? null;
  if (stopAt === null) return { value, from: "default" };
  const comesFirst = USUAL_WINDOWS.some((name) =>
    (percentFor(value, name) ?? 100) < (percentFor(stopAt, name) ?? 100)
  );
  if (!comesFirst || stop?.from === "flag") return undefined;
  return { value, from: "default" };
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
    return { window, action, percent, from: threshold.from, appliesNow: true };
  });
}

/**
 * The names of the plan's windows that limit every model. Before there is a
 * reading, they are the usual ones, and those that the user has named.
 */
function planWindowsOf(facts: LimitFacts, standing?: Standing): string[] {
  if (standing && standing.ageMs !== null) {
    return standing.windows.filter(limitsEveryModel).map(({ name }) => name);
  }
  const isBudgetWindow = (name: string) =>
    facts.account?.provider === "zenmux" &&
    BUDGET_WINDOWS.some((window) => window.name === name);
  const named = Object.values(ownThresholds(facts))
    .flatMap((threshold) => windowsIn(threshold?.value ?? {}));
  return [...new Set([...USUAL_WINDOWS, ...named])]
    .filter((name) => !isBudgetWindow(name));
}
