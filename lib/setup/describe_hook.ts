/** Says in plain words what an agent will do with the hook. */
import { type Host, HOSTS } from "../agents/hosts.ts";
import type { Limits } from "../agents/limits.ts";
import type { Threshold } from "../quota/threshold.ts";
import { roundSpan } from "../render/text/time.ts";

export function describeHook(
  host: Host,
  { account, limits }: { account: string; limits: Limits },
): string[] {
  const { pauseAt, stopAt, maxWaitMs } = limits;
  const lines = [
    `It tells you and the model when the quota of "${account}" is low.`,
  ];
  if (pauseAt !== null) {
    const otherwise = host.canStop ? "stops" : "only tells you";
    lines.push(
      `It pauses when ${levelText(pauseAt)}, and goes on after the reset.`,
      `If that reset is more than ${
        roundSpan(maxWaitMs)
      } away, it ${otherwise}.`,
    );
    if (host !== HOSTS.gemini) {
      lines.push(
        host === HOSTS.claude || host === HOSTS.opencode
          ? "At a terminal, a refused job goes on after the reset too."
          : "A refused job goes on after the reset too.",
      );
    }
  }
  if (stopAt !== null && host.canStop) {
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
