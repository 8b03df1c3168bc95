/** Says in plain words what an agent will do with the hook. */
import type { Agent } from "../agents/agent.ts";
import { bypassesPlan } from "../hook/billing.ts";
import type { HookLimits } from "../hook/limits.ts";
import type { Account } from "../providers/account.ts";
import { budgetOf } from "../providers/table.ts";
import type { Threshold } from "../quota/threshold.ts";
import { money } from "../render/text/numbers.ts";
import { roundSpan } from "../render/text/time.ts";

interface Subject {
  account: Account;
  limits: HookLimits;
  paysAsYouGo: boolean;
}

export function describeHook(agent: Agent, subject: Subject): string[] {
  const { account } = subject;
  const ofPlan = bypassesPlan(account, subject)
    ? []
    : describePlan(agent, subject.limits);
  const limitLines = [...ofPlan, ...describeBudget(agent, subject)];
  return [
    `The hook tells you and the model when the quota of "${account.name}" is low.`,
    ...limitLines.length > 0
      ? limitLines
      : ["The agent never pauses or stops."],
    ...describeUnlimitedPay(agent, subject),
  ];
}

function describePlan(agent: Agent, limits: HookLimits): string[] {
  const { pauseAt, stopAt } = limits;
  const lines = [];
  if (pauseAt !== null) {
    const otherwise = agent.canStop
      ? "the agent stops until you send a message"
      : "the hook only tells you";
    lines.push(
      `The agent pauses when ${
        levelText(pauseAt)
      }, and goes on after the reset.`,
      `If the reset is ${tooFar(limits)}, ${otherwise}.`,
    );
    if (agent.resumes !== "never") {
      const where = agent.resumes === "while_open"
        ? ", if the agent is still open"
        : "";
      lines.push(`A refused job goes on after the reset too${where}.`);
    }
  }
  if (stopAt !== null) {
    lines.push(
      agent.canStop
        ? `The agent stops when ${levelText(stopAt)}.`
        : `${agent.title} cannot be stopped, so the limit for that has no effect.`,
    );
  }
  return lines;
}

function describeBudget(agent: Agent, { account, limits }: Subject): string[] {
  const budget = budgetOf(account);
  if (!budget) return [];
  const amounts = Object.entries(budget)
    .map(([period, usd]) => `${money(usd)} a ${period}`).join(" or ");
  return [
    `While its calls cost money, the agent pauses when the account has spent ${amounts}.`,
    agent.canStop
      ? `If the budget's reset is ${
        tooFar(limits)
      }, the agent stops until you send a message.`
      : "That pause lasts until a reset, however far away that is.",
  ];
}

/** Says what happens to paid use if the account has no budget. */
function describeUnlimitedPay(agent: Agent, subject: Subject): string[] {
  const { account, limits: { pauseAt, stopAt }, paysAsYouGo } = subject;
  if (account.provider !== "zenmux" || account.budget) return [];
  const advice = "To limit that, give the account a budget in the config.";
  if (paysAsYouGo) {
    return [`The agent pays as it goes, without a limit. ${advice}`];
  }
  if (!account.extraUsage) return [];
  if (agent.canStop && (pauseAt ?? stopAt) !== null) {
    return [
      "The agent pays for Extra Usage only if you let it go on past a limit. " +
      `It then pays without a limit. ${advice}`,
    ];
  }
  const when = pauseAt === null
    ? "When a window is spent"
    : "When it does not wait for a spent window";
  return [`${when}, the agent pays for Extra Usage without a limit. ${advice}`];
}

function tooFar({ maxWaitMs }: HookLimits): string {
  return `more than ${roundSpan(maxWaitMs)} away`;
}

function levelText(threshold: Threshold): string {
  if (typeof threshold === "number") return `a window reaches ${threshold}%`;
  const levels = Object.entries(threshold)
    .map(([window, percent]) => `the ${window} window reaches ${percent}%`);
  return [...levels, "any window is spent"].join(" or ");
}
