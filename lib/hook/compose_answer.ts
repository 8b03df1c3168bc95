/** What one call of the hook says, given what its conversation has heard. */
import type { Driver } from "../agents/agent.ts";
import type { QuotaEvent } from "../alerts/events.ts";
import { windowOf } from "../alerts/findings.ts";
import type { Memory } from "../alerts/memory.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { eventMessage } from "../render/events.ts";
import { factsForModel, type HookAnswer } from "../render/hook.ts";
import type { PauseRecord } from "./conversation.ts";
import type { Decision } from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import type { HookLimits } from "./limits.ts";
import {
  comingPauseText,
  endedPauseText,
  NAME_ONE,
  passedText,
  stopText,
} from "./messages.ts";

const HOW_TO_GO_ON: Record<Driver, string> = {
  terminal: "Send a message to go on.",
  program: "To go on, send a message in this session, or raise the limit.",
  nobody: "To go on before the reset, raise the limit.",
};

/** The call that is answered, with the memory of its conversation. */
export interface Listener extends HookCall {
  memory: Memory;
  hasStorage: boolean;
  now: number;
}

export interface Facts {
  statuses: AccountStatus[];
  limits: HookLimits;
  /** It is absent if this call cannot pause or stop the agent. */
  decision?: Decision;
  /** A pause that has ended, and of which the agent has not heard. */
  pause?: PauseRecord;
  hasPauseLimit: boolean;
  /** The warnings about the config's `hook` section, and its budgets. */
  warnings: string[];
}

/** Whether the agent passes on the text of this call's answer. */
export function canTell({ stage }: HookCall): boolean {
  return stage === "start" || stage === "prompt" || stage === "after_tools";
}

/** Whether to say something that is said once. A sub-task never does. */
export function isUnheard(
  to: Listener,
  what: string,
  resetsAt?: number | null,
): boolean {
  if (to.subtask || !canTell(to)) return false;
  if (to.hasStorage) return to.memory.isNew({ what, resetsAt });
  // Without storage, it is said at the rarest event that the agent has.
  const hasStart = Object.values(to.agent.events).includes("start");
  return to.stage === (hasStart ? "start" : "prompt");
}

export function composeAnswer(to: Listener, facts: Facts): HookAnswer {
  const stop = stopReason(to, facts);
  if (!canTell(to)) return { stop };

  const { statuses, pause } = facts;
  const hasEvents = !to.subtask &&
    (to.hasStorage || to.stage !== "after_tools");
  const events = to.memory.events(hasEvents ? statuses : [], {
    forget: to.isCompacted,
  }).flatMap(withoutVanishedWindows);
  const changed = pause ? statuses : events.map(({ status }) => status);
  const figures = changed.map(factsForModel);
  const news = events.length > 0 ? events.map(eventMessage) : figures;
  const aboutPauses = [
    ...pause ? [endedPauseText(pause, to.now)] : [],
    ...passedWindows(to, facts),
  ];
  const warned = events.filter(({ added }) => added.length > 0);
  const coming = statuses.length === 1 && to.hasStorage
    ? warned.flatMap(({ status }) => comingPauseText(status, facts.limits))
    : [];
  return {
    forUser: [...setupProblems(to, facts), ...aboutPauses, ...news, ...coming],
    forModel: [...aboutPauses, ...figures, ...coming],
    stop,
  };
}

/**
 * A budget leaves the status when the plan covers the agent's calls again. It
 * has not recovered then, so nothing is said of it.
 */
function withoutVanishedWindows(event: QuotaEvent): QuotaEvent[] {
  const ended = event.ended.filter((finding) =>
    finding.window === undefined || windowOf(finding, event.status)
  );
  return event.added.length + ended.length > 0 ? [{ ...event, ended }] : [];
}

function setupProblems(to: Listener, facts: Facts): string[] {
  const pauses = facts.hasPauseLimit;
  const stops = facts.limits.stopAt !== null;
  return [
    pauses && facts.statuses.length > 1 &&
    `It does not pause, because there are several accounts. ${NAME_ONE}`,
    (pauses || stops) && !to.hasStorage &&
    "It cannot pause or stop the agent, because Web Storage does not work.",
    stops && to.stage === "after_tools" && !to.agent.canStop &&
    "A hook cannot stop the agent here, so --stop-at has no effect. Use --pause-at.",
    ...facts.warnings,
  ].flatMap((text) =>
    text && isUnheard(to, text) ? `zenmux-usage: ${text}` : []
  );
}

/** Says once for each window why the agent is not paused for it. */
function passedWindows(to: Listener, { decision, limits }: Facts): string[] {
  if (decision?.action !== "go_on") return [];
  return decision.windows.flatMap((full) => {
    const { kind, status, window } = full;
    // An agent that can be stopped has heard of such a window in its stop.
    const isNews = kind === "interrupted" ||
      kind === "too_far" && !to.agent.canStop;
    const what = [kind, status.name, window.name, window.isSpent].join(" ");
    return isNews && isUnheard(to, what, window.resetsAt)
      ? passedText(full, limits)
      : [];
  });
}

function stopReason(
  to: Listener,
  { statuses, decision, limits }: Facts,
): string | undefined {
  if (decision?.action !== "stop") return undefined;
  return [
    "zenmux-usage stopped the agent.",
    stopText(decision.windows, limits),
    HOW_TO_GO_ON[to.driver],
    ...statuses.length > 1 ? [NAME_ONE] : [],
  ].join(" ");
}
