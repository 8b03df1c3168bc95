/** Says in plain words what an agent will do with the hook. */
import type { Agent } from "../agents/agent.ts";
import {
  chosen,
  hasExtraUsage,
  hasNoPlan,
  type Limit,
  limitsFor,
  maxWaitOf,
} from "../hook/limits.ts";
import { budgetLevelText } from "../render/hook.ts";
import { roundSpan } from "../render/text/time.ts";
import type { Choice } from "./choose_account.ts";

export function describeHook(agent: Agent, choice: Choice): string[] {
  const { account, policy, standing } = choice;
  const limits = limitsFor(policy, standing);
  const { ofPlan = [], ofBudget = [] } = Object.groupBy(
    limits,
    ({ budgetUsd }) => budgetUsd === undefined ? "ofPlan" : "ofBudget",
  );
  const subject = {
    tooFar: `more than ${roundSpan(maxWaitOf(policy).value)} away`,
    isHeldAtStop: agent.canStop || hasExtraUsage(account),
  };
  const hasUselessStop = !subject.isHeldAtStop &&
    chosen("stopAt", policy)?.value;
  const needsKeyKind = ofBudget.length > 0 && !hasNoPlan(policy, standing) &&
    policy.agent.billing === "unknown";
  return [
    `The hook tells you and the model when the quota of "${account.name}" is low.`,
    ...limits.length === 0 ? ["The agent never pauses or stops."] : [],
    ...describePlan(agent, { ...subject, limits: ofPlan }),
    ...describeBudget(agent, { ...subject, limits: ofBudget }),
    ...needsKeyKind ? [KEY_KIND] : [],
    ...hasUselessStop
      ? [
        `${agent.title} cannot be stopped, so the limit for that has no effect.`,
      ]
      : [],
    ...describeUnlimitedPay(ofPlan, choice),
  ];
}

const KEY_KIND = "Any call may cost money, unless the hook sees that the " +
  "agent has a subscription's key. It cannot see that behind a gateway, so " +
  "add --subscription there.";

interface Subject {
  limits: Limit[];
  /** The words for a reset that the hook does not wait for. */
  tooFar: string;
  /** Whether the agent is stopped, or else waits in place of a stop. */
  isHeldAtStop: boolean;
}

function describePlan(
  agent: Agent,
  { limits, tooFar, isHeldAtStop }: Subject,
): string[] {
  const { pause, stop } = Object.groupBy(limits, ({ action }) => action);
  const lines = [];
  if (pause) {
    const otherwise = isHeldAtStop
      ? `the agent ${stopWord(agent)} until you send a message`
      : "the hook only tells you";
    lines.push(
      `The agent pauses when ${
        levelsText(pause)
      }, and goes on after the reset.`,
      `If the reset is ${tooFar}, ${otherwise}.`,
    );
    if (agent.resumes !== "never") {
      const where = agent.resumes === "while_open"
        ? ", if the agent is still open"
        : "";
      lines.push(`A refused job goes on after the reset too${where}.`);
    }
  }
  if (stop) {
    lines.push(`The agent ${stopWord(agent)} when ${levelsText(stop)}.`);
  }
  return lines;
}

function describeBudget(agent: Agent, { limits, tooFar }: Subject): string[] {
  const { pause, stop = [] } = Object.groupBy(limits, ({ action }) => action);
  if (!pause) return [];
  const amounts = (some: Limit[]) => some.map(budgetLevelText).join(" or ");
  return [
    `While its calls may cost money, the agent pauses when the account has spent ${
      amounts(pause)
    }.`,
    agent.canStop
      ? `If the budget's reset is ${tooFar}, the agent stops, and does not go on by itself.`
      : "That pause lasts until a reset, however far away that is.",
    ...stop.length > 0
      ? [`It ${stopWord(agent)} when the account has spent ${amounts(stop)}.`]
      : [],
    "The agent also pauses while the spending cannot be read.",
    "Only a higher budget lets the agent pass a spent one.",
  ];
}

/** Says what happens to paid use if the account has no budget. */
function describeUnlimitedPay(
  limits: Limit[],
  { account, policy, standing }: Choice,
): string[] {
  if (account.provider !== "zenmux" || account.budget) return [];
  const advice = "To limit that, give the account a budget in the config.";
  if (hasNoPlan(policy, standing)) {
    return [`The agent pays as it goes, without a limit. ${advice}`];
  }
  if (!account.extraUsage) return [];
  if (limits.length > 0) {
    return [
      "The agent pays for Extra Usage only if you let it go on past a limit. " +
      `It then pays without a limit. ${advice}`,
    ];
  }
  return [
    `When a window is spent, the agent pays for Extra Usage without a limit. ${advice}`,
  ];
}

function stopWord({ canStop }: Agent): string {
  return canStop ? "stops" : "waits";
}

function levelsText(limits: Limit[]): string {
  return limits.map(({ window, percent }) =>
    `the ${window} window ${
      percent === 100 ? "is spent" : `reaches ${percent}%`
    }`
  ).join(" or ");
}
