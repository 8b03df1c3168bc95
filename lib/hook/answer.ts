/** What one call of the hook says, given what its conversation has heard. */
import type { QuotaEvent } from "../alerts/events.ts";
import { windowOf } from "../alerts/findings.ts";
import { Memory, TOLD_BY_HOOK } from "../alerts/memory.ts";
import { messagesAbout } from "../config/warnings.ts";
import { ConfigError, messageOf } from "../errors.ts";
import type { Pause } from "../monitor/pauses.ts";
import { isBudget } from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import { eventMessage } from "../render/events.ts";
import { factsForModel, type HookAnswer, hookJson } from "../render/hook.ts";
import type { Io } from "../runtime/io.ts";
import { type Decision, isKnownSpending } from "./decide.ts";
import { canTell, isTypedPrompt, leavesStopToLaterEvent } from "./hook_call.ts";
import { chosen, hasExtraUsage, limitsFor } from "./limits.ts";
import {
  comingPauseText,
  endedPauseText,
  NAME_ONE,
  NO_STORAGE,
  oneCallText,
  passedText,
  stopText,
} from "./messages.ts";
import type { HookOptions } from "./policy.ts";
import type { Step, Wait } from "./wait.ts";

interface Outcome extends Step {
  options: HookOptions;
  wait: Wait;
  decision: Decision;
  /** Whether the decision is for this call. If not, it is for the next one. */
  holds: boolean;
}

interface Facts extends Outcome {
  memory: Memory;
  /** A pause that has ended, and of which the agent has not heard. */
  pause: Pause | undefined;
  now: number;
}

/** Prints the answer, and remembers what the conversation has heard. */
export async function answer(outcome: Outcome, io: Io): Promise<void> {
  const { call, conversation, store, quota, wait } = outcome;
  const { selection, problem } = quota.policy;
  const isStopped = isStop(outcome);
  const ended = canTell(call) || isStopped
    ? await conversation.takeEndedPause()
    : undefined;
  // After a pause that ends in a stop, the agent does not go on.
  const pause = isStopped ? undefined : ended;

  const memoryOptions = { store, selection, clock: io };
  const reader = call.conversation;
  const memory = await Memory.open(TOLD_BY_HOOK, reader, memoryOptions);
  await memory.update(
    () => compose({ ...outcome, memory, pause, now: io.now() }),
    (news) => {
      // A pause prints spaces, and those alone would be no JSON.
      const json = hookJson(news, { event: call.event, now: io.now() }) ||
        (wait.hasBegun ? "{}\n" : "");
      return json === "" || io.stdout(json);
    },
  );
  if (problem && !call.agent.showsStderr) io.tell(messageOf(problem.error));
}

function isStop({ decision, holds }: Outcome): boolean {
  return holds && decision.action === "stop";
}

function compose(facts: Facts): HookAnswer {
  const { call, store, quota, decision, wait, memory, pause } = facts;
  const { policy } = quota;
  const standings = quota.standings();
  const stop = isStop(facts) && !leavesStopToLaterEvent(call)
    ? stopText(decision, {
      policy,
      standings,
      driver: call.driver,
      maxWait: wait.maxWait,
      hasStorage: store.works,
    })
    : undefined;
  if (!canTell(call)) return { stop };

  // Without storage, each step would repeat the same events.
  const hasEvents = !call.subtask &&
    (store.works || call.stage !== "after_tools");
  const events = memory.events(hasEvents ? standings : [], {
    forget: call.isCompacted,
  }).flatMap(withoutVanishedWindows);
  const changed = pause ? standings : events.map(({ standing }) => standing);
  const figures = changed.map(withoutOldSpending).map(factsForModel);
  const news = events.length > 0 ? events.map(eventMessage) : figures;
  const aboutPauses = [
    ...pause ? [endedPauseText(pause, facts.now)] : [],
    ...passedWindows(facts),
  ];
  const coming = events
    .filter(({ added }) => added.length > 0 && decision.action !== "stop")
    .flatMap(({ standing }) => comingPauseText(standing, policy));
  const aboutBudget = isTypedPrompt(call) && !isKnownSlowReply(facts)
    ? oneCallText(decision, { policy, standings })
    : [];
  return {
    forUser: [
      ...problemsOf(facts),
      ...aboutPauses,
      ...news,
      ...coming,
      ...aboutBudget,
    ],
    forModel: [...aboutPauses, ...figures, ...coming],
    stop,
  };
}

/**
 * A prompt gives a request less time than the next decision will. So a reply
 * that was too slow for it is told only once.
 */
function isKnownSlowReply(facts: Facts): boolean {
  const { unknown } = facts.decision;
  const isSlow = (unknown?.what === "spending" || unknown?.what === "plan") &&
    unknown.error?.kind === "timeout";
  return isSlow && !isUnheard(facts, "slow reply");
}

/** Whether to say something that is said once. A sub-task never does. */
function isUnheard(
  { call, store, memory }: Facts,
  what: string,
  resetsAt?: number | null,
): boolean {
  if (call.subtask) return false;
  // Without storage, it is said at the events that are rare.
  if (!store.works) return call.stage !== "after_tools";
  return memory.isNew({ what, resetsAt });
}

/**
 * A budget leaves the standing when the plan covers the agent's calls again. It
 * has not recovered then, so nothing is said of it.
 */
function withoutVanishedWindows(event: QuotaEvent): QuotaEvent[] {
  const ended = event.ended.filter((finding) =>
    finding.window === undefined || windowOf(finding, event.standing)
  );
  return event.added.length + ended.length > 0 ? [{ ...event, ended }] : [];
}

/** The model would take an old figure of the spending for the present one. */
function withoutOldSpending(standing: Standing): Standing {
  const windows = standing.windows
    .filter((window) => !isBudget(window) || isKnownSpending(window));
  return { ...standing, windows };
}

/** What keeps the hook from doing all of its job. */
function problemsOf(facts: Facts): string[] {
  const { call, store, quota: { policy }, wait, decision, options } = facts;
  const { selection, account, problem } = policy;
  if (problem) return problem.mayHideBudget ? [] : failureText(problem, facts);
  if (selection.accounts.length === 0) return [];

  const hasStopAt = (chosen("stopAt", policy)?.value ?? null) !== null;
  const cannotStop = call.stage === "after_tools" && !call.agent.canStop &&
    !hasExtraUsage(account);
  const lacksAccount = !account && selection.accounts
    .some((one) => limitsFor({ ...policy, account: one }).length > 0);
  const texts = [
    options.mistake,
    lacksAccount && !decision.unknown &&
    `No limit applies, because there are several accounts. ${NAME_ONE}`,
    hasStopAt && cannotStop &&
    "A hook cannot stop the agent here, so --stop-at has no effect. Use --pause-at.",
    ...messagesAbout(selection.config, ["hook", "budget"]),
  ].filter((text) => typeof text === "string")
    .filter((text) => isUnheard(facts, text));
  const tellsOfStorage = !store.works &&
    (wait.hasBegun || isUnheard(facts, NO_STORAGE));
  return [...texts, ...tellsOfStorage ? [NO_STORAGE] : []]
    .map((text) => `zenmux-usage: ${text}`);
}

/** Says at once, and at each prompt, that no account could be selected. */
function failureText({ error }: { error: unknown }, facts: Facts): string[] {
  const { call, options: { flags, names, configPath } } = facts;
  // People may install the plugin, which names no account, no config and no
  // limit of its own, before they have an account.
  const isAsInstalled = names.length === 0 && !configPath &&
    !(flags.pauseAt ?? flags.stopAt ?? flags.maxWaitMs);
  const isMissing = error instanceof ConfigError && error.kind === "missing";
  if (isMissing && isAsInstalled) return [];

  const message = messageOf(error);
  const isPrompt = call.stage === "prompt" && !call.subtask;
  if (!isUnheard(facts, message) && !isPrompt) return [];
  return [
    `zenmux-usage cannot watch the quota. ${message}`,
    "Until that is corrected, no limit is being watched.",
  ];
}

/** Says once for each window why the agent is not paused for it. */
function passedWindows(facts: Facts): string[] {
  const { decision, holds, wait } = facts;
  if (!holds || decision.action !== "go_on") return [];
  return decision.windows.flatMap((full) => {
    const { action, standing, window } = full;
    // A person who has passed a stop has read why the agent was stopped.
    if (action === "stop") return [];
    const what = [action, standing.name, window.name, window.isSpent].join(" ");
    if (!isUnheard(facts, what, window.resetsAt)) return [];
    return passedText(full, wait.maxWait);
  });
}
