/** Carries out the decision: it stops the agent, or waits and decides again. */
import { jsonText } from "../plain_text.ts";
import { useText } from "../render/hook.ts";
import type { Io } from "../runtime/io.ts";
import type { Conversation, ConversationState } from "./conversation.ts";
import {
  decide,
  type Decision,
  type FullWindow,
  type Mark,
  markOf,
  withoutPersonsMarks,
} from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import type { Incident, Journal } from "./journal.ts";
import { fullWindowsText, pauseNotice } from "./messages.ts";
import { Wait, type WaitOptions } from "./wait.ts";

export interface ApplyOptions extends Omit<WaitOptions, "isWanted"> {
  call: HookCall;
  conversation: Conversation;
  /** The conversation's turn when the call began. */
  turn: number;
  journal: Journal;
}

export interface Outcome {
  /** It is `null` if the wait was cancelled, and nobody reads the answer. */
  decision: Decision | null;
  hasWaited?: boolean;
  /** Whether a refused job is to go on now. */
  wakes?: boolean;
}

export async function applyDecision(
  options: ApplyOptions,
  io: Io,
): Promise<Outcome> {
  const { call, conversation } = options;
  const first = decideNow(options);
  const outcome = first.action === "wait"
    ? await pause(first, options, io)
    : { decision: first };
  const { action, windows = [] } = outcome.decision ?? {};
  if (action === "stop") {
    await note(options, "stop", fullWindowsText(windows));
    // A sub-task's stop does not reach the user, so the main agent gets its
    // own.
    if (!call.subtask) conversation.recordStop(windows.map(markOf));
  } else if (
    call.stage === "refusal" && first.action === "go_on" && windows.length > 0
  ) {
    await note(options, "refusal", fullWindowsText(windows));
  }
  return outcome;
}

function decideNow(
  { call, conversation, cached, limits }: ApplyOptions,
  waitedMs?: number,
): Decision {
  const isRefused = call.stage === "refusal";
  const { state } = conversation;
  const marks = marksFor(call, state);
  const isStopped = (state.stopMarks ?? []).length > 0;
  const canStop = call.agent.canStop && !isRefused;
  const situation = { marks, canStop, isRefused, isStopped, waitedMs };
  return decide(cached.monitor.statuses(), limits.current, situation);
}

function marksFor(call: HookCall, state: ConversationState): Mark[] {
  const { marks, stopMarks = [] } = state;
  if (call.driver === "nobody") return withoutPersonsMarks(marks);
  return hidesPrompts(call, state) ? [...marks, ...stopMarks] : marks;
}

/**
 * Whether the agent's settings do not send us a person's prompts. We must then
 * assume that it is a person who ends a pause, or goes on after a stop.
 */
function hidesPrompts(call: HookCall, state: ConversationState): boolean {
  return call.driver === "terminal" && state.turn === 0;
}

async function pause(
  first: Decision,
  options: ApplyOptions,
  io: Io,
): Promise<Outcome> {
  const { call, conversation, cached: { monitor } } = options;
  const isRefusal = call.stage === "refusal";
  const reason = fullWindowsText(first.windows);
  const record = { startedAt: io.now(), isRefusal, reason };
  // Nobody wants a job to go on after a new prompt, or in a closed session.
  const isWanted = () => !isRefusal || conversation.state.turn === options.turn;
  using wait = new Wait({ ...options, isWanted }, io);
  await note(options, isRefusal ? "refusal" : "pause", reason);
  if (call.readsStderr) {
    // The footer that follows the notice must already show the pause.
    await wait.showPause(first.windows);
    io.stderr(jsonText({ notice: pauseNotice(first.windows, call) }, 0));
  }

  let decision = first;
  let awaited = first.windows;
  while (decision.action === "wait") {
    awaited = decision.windows;
    const marks = mayInterrupt(call) ? marksOf(awaited, "interrupted") : [];
    conversation.recordPause({ ...record, marks });
    if (!await wait.untilNextReading(awaited)) {
      await note(options, "interruption", reason);
      if (hidesPrompts(call, conversation.state)) {
        await conversation.markInterrupted();
      }
      return { decision: null };
    }
    decision = decideNow(options, wait.waitedMs);
  }

  const statuses = monitor.statuses();
  const isStillSpent = statuses.some(({ spent }) => spent?.blocks);
  if (isRefusal && (isStillSpent || !isWanted())) {
    return { decision, hasWaited: true };
  }
  const marks = isRefusal ? marksOf(awaited, "resumed") : [];
  const isFirst = await conversation.endPause(marks);
  if (isFirst && decision.action === "go_on") {
    await note(options, "resume", statuses.map(useText).join());
  }
  return { decision, hasWaited: true, wakes: isRefusal && isFirst };
}

/** Whether it can be a person who ends this call. */
function mayInterrupt(call: HookCall): boolean {
  return call.agent.interruptKey !== null && call.driver !== "nobody" &&
    !call.subtask && call.stage !== "refusal";
}

function marksOf(windows: FullWindow[], kind: Mark["kind"]): Mark[] {
  return windows.map((window) => ({ ...markOf(window), kind }));
}

function note(
  { call, journal }: ApplyOptions,
  kind: Incident["kind"],
  reason: string,
): Promise<void> {
  return journal.add({ agent: call.agent.name, kind, reason });
}
