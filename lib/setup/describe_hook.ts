/** Says in plain words what an agent will do with the hook. */
import type { Agent } from "../agents/agent.ts";
import type { HookLimits } from "../hook/limits.ts";
import type { Threshold } from "../quota/threshold.ts";
import { roundSpan } from "../render/text/time.ts";

export function describeHook(
  agent: Agent,
  { account, limits }: { account: string; limits: HookLimits },
): string[] {
  const { pauseAt, stopAt, maxWaitMs } = limits;
  const lines = [
    `It tells you and the model when the quota of "${account}" is low.`,
  ];
  if (pauseAt !== null) {
    const otherwise = agent.canStop ? "stops" : "only tells you";
    lines.push(
      `It pauses when ${levelText(pauseAt)}, and goes on after the reset.`,
      `If that reset is more than ${
        roundSpan(maxWaitMs)
      } away, it ${otherwise}.`,
    );
    if (agent.resumes !== "never") {
      lines.push(
        agent.resumes === "while_open"
          ? "At a terminal, a refused job goes on after the reset too."
          : "A refused job goes on after the reset too.",
      );
    }
  }
  if (stopAt !== null && agent.canStop) {
    lines.push(`It stops when ${levelText(stopAt)}.`);
  } else if (stopAt !== null) {
    lines.push("It cannot be stopped, so the limit for that has no effect.");
  } else if (pauseAt === null) lines.push("It never pauses or stops.");
  return lines;
}

function levelText(threshold: Threshold): string {
  if (typeof threshold === "number") return `a window reaches ${threshold}%`;
  const levels = Object.entries(threshold)
    .map(([window, percent]) => `the ${window} window reaches ${percent}%`);
  return [...levels, "any window is spent"].join(" or ");
}
