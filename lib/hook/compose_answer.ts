/** What one call of the hook says, given what its conversation has heard. */
import type { Driver } from "../agents/agent.ts";
import type { QuotaEvent } from "../alerts/events.ts";
import { windowOf } from "../alerts/findings.ts";
import type { Memory } from "../alerts/memory.ts";
import { messagesAbout } from "../config/warnings.ts";
import { eventMessage } from "../render/events.ts";
import { factsForModel, type HookAnswer } from "../render/hook.ts";
import type { PauseRecord } from "./conversation.ts";
import { type Decision, isSpentBudget } from "./decide.ts";
import { type HookCall, isTypedPrompt } from "./hook_call.ts";
import { chosen, maxWaitOf, wouldPause } from "./limits.ts";
import {
  comingPauseText,
  endedPauseText,
  NAME_ONE,
  oneCallText,
  passedText,
  raiseBudgetText,
  stopText,
} from "./messages.ts";
import type { Watch } from "./watch.ts";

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
  watch: Watch;
  /** It is absent if this call cannot pause or stop the agent. */
  decision?: Decision;
  /** A pause that has ended, and of which the agent has not heard. */
  pause?: PauseRecord;
  /** A mistake in the config, which may have hidden a limit. */
  mistake?: string;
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

  const { watch, pause } = facts;
  const watched = watch.watched();
  const statuses = watched.map(({ status }) => status);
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
  const maxWaitMs = maxWaitOf(watch.sources).value;
  const coming = watched
    .filter(({ status }) => warned.some((event) => event.status === status))
    .flatMap((one) => to.hasStorage ? comingPauseText(one, maxWaitMs) : []);
  return {
    forUser: [
      ...setupProblems(to, watch),
      ...aboutPauses,
      ...news,
      ...coming,
      ...spentBudgetNotice(to, watch),
    ],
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

function setupProblems(to: Listener, watch: Watch): string[] {
  const { accounts, sources } = watch;
  const pauses = accounts.some((one) => wouldPause(watch.factsOf(one)));
  const stops = (chosen("stopAt", sources)?.value ?? null) !== null;
  return [
    pauses && accounts.length > 1 &&
    `It does not pause, because there are several accounts. ${NAME_ONE}`,
    (pauses || stops) && !to.hasStorage &&
    "It cannot pause or stop the agent, because Web Storage does not work.",
    stops && to.stage === "after_tools" && !to.canStop &&
    "A hook cannot stop the agent here, so --stop-at has no effect. Use --pause-at.",
    ...messagesAbout(watch.config, ["hook", "budget"]),
  ].flatMap((text) =>
    text && isUnheard(to, text) ? `zenmux-usage: ${text}` : []
  );
}

/** Tells a person who types a prompt that it does not lift a spent budget. */
function spentBudgetNotice(to: Listener, watch: Watch): string[] {
  if (!isTypedPrompt(to) || !to.hasStorage) return [];
  return watch.watched().flatMap(({ status, limits }) => {
    const windows = status.windows.filter((window) =>
      isSpentBudget(window) &&
      limits.some((limit) => limit.window === window.name)
    );
    if (windows.length === 0) return [];
    return `${oneCallText({ ...status, windows })} ${
      raiseBudgetText(watch.config)
    }`;
  });
}

/** Says once for each window why the agent is not paused for it. */
function passedWindows(to: Listener, { decision, watch }: Facts): string[] {
  if (decision?.action !== "go_on") return [];
  return decision.windows.flatMap((full) => {
    const { kind, status, window } = full;
    // An agent that can be stopped has heard of such a window in its stop.
    const isNews = kind === "interrupted" ||
      kind === "too_far" && !to.canStop;
    const what = [kind, status.name, window.name, window.isSpent].join(" ");
    return isNews && isUnheard(to, what, window.resetsAt)
      ? passedText(full, maxWaitOf(watch.sources))
      : [];
  });
}

function stopReason(
  to: Listener,
  { watch, decision, mistake }: Facts,
): string | undefined {
  const isStopEvent = to.event === (to.agent.stopEvent ?? to.event);
  if (decision?.action !== "stop" || !isStopEvent) return undefined;
  const needsBudget = decision.windows
    .some(({ window }) => isSpentBudget(window));
  return [
    "zenmux-usage stopped the agent.",
    stopText(decision.windows, maxWaitOf(watch.sources)),
    needsBudget ? raiseBudgetText(watch.config) : HOW_TO_GO_ON[to.driver],
    ...watch.accounts.length > 1 ? [NAME_ONE] : [],
    ...mistake
      ? [`A mistake in the config does not end a stop: ${mistake}`]
      : [],
  ].join(" ");
}
