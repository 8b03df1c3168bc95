/** Carries out the decision: it stops the agent, or waits and decides again. */
import type { Monitor } from "../monitor/monitor.ts";
import { waitForPoll } from "../monitor/wait_for_poll.ts";
import { lastReset } from "../quota/gate.ts";
import type { Io } from "../runtime/io.ts";
import { SECOND } from "../time.ts";
import type { Conversation } from "./conversation.ts";
import {
  decide,
  type Decision,
  type FullWindow,
  type Mark,
  markOf,
} from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import type { Limits } from "./limits.ts";
import { fullWindowsText } from "./messages.ts";

/** How often a pause looks at its agent and at the config. */
const CHECK_INTERVAL = 5 * SECOND;

export interface HoldOptions {
  call: HookCall;
  conversation: Conversation;
  /** The conversation's turn when the call began. */
  turn: number;
  monitor: Monitor;
  limits: Limits;
  /** Gives the limits as the config has them now. */
  reloadLimits(): Promise<Limits>;
}

export interface Outcome {
  /** It is `null` if the wait was cancelled, and nobody reads the answer. */
  decision: Decision | null;
  hasWaited?: boolean;
  /** Whether a refused job is to go on now. */
  wakes?: boolean;
}

export async function hold(options: HoldOptions, io: Io): Promise<Outcome> {
  const { call, conversation, limits } = options;
  const first = decideNow(options, limits);
  const outcome = first.action === "wait"
    ? await pause(first, options, io)
    : { decision: first };
  // A sub-task's stop does not reach the user, so the main agent gets its own.
  if (outcome.decision?.action === "stop" && !call.subtask) {
    await conversation.addMarks(outcome.decision.windows.map(markOf));
  }
  return outcome;
}

function decideNow(
  { call, conversation, monitor }: HoldOptions,
  limits: Limits,
  waitedMs?: number,
): Decision {
  const isRefused = call.moment === "refusal";
  // Only a person can let an agent pass a limit.
  const marks = conversation.history.marks.filter(({ kind }) =>
    !call.isUnattended || kind === "resumed"
  );
  const canStop = call.host.canStop && !isRefused;
  const situation = { marks, canStop, isRefused, waitedMs };
  return decide(monitor.statuses(), limits, situation);
}

async function pause(
  first: Decision,
  options: HoldOptions,
  io: Io,
): Promise<Outcome> {
  const { call, conversation, monitor } = options;
  const isRefusal = call.moment === "refusal";
  const record = {
    startedAt: io.now(),
    isRefusal,
    reason: fullWindowsText(first.windows),
  };
  const start = io.steady();
  let checkedAt = start;
  let decision = first;
  let limits = options.limits;
  let isCancelled = false;
  const signal = io.stopRequest().then(() => isCancelled = true);

  /** Gives `true` if there is a reason to decide again before the next poll. */
  async function onTick(): Promise<boolean> {
    // Nobody wants a job to go on after a new prompt, or in a closed session.
    if (isRefusal && conversation.history.turn !== options.turn) {
      isCancelled = true;
    }
    if (isCancelled || io.steady() - checkedAt < CHECK_INTERVAL) {
      return isCancelled;
    }
    checkedAt = io.steady();
    // The shell that started us outlives a killed agent, but then nobody reads
    // our output. JSON may start with any number of spaces.
    if (!io.stdout(" ")) isCancelled = true;
    const before = JSON.stringify(limits);
    limits = await options.reloadLimits();
    return isCancelled || JSON.stringify(limits) !== before;
  }

  let awaited = first.windows;
  while (decision.action === "wait") {
    awaited = decision.windows;
    const marks = mayInterrupt(call) ? marksOf(awaited, "interrupted") : [];
    conversation.recordPause({ ...record, marks });
    const { status } = awaited[0]!;
    const clearsAt = lastReset(awaited.map(({ window }) => window));
    const step = { awaited: [{ ...status, clearsAt }], onTick };
    await Promise.race([signal, waitForPoll(monitor, step, io)]);
    if (isCancelled) {
      // Settings that send us no prompts leave the signal as the only sign.
      if (conversation.history.turn === 0) await conversation.markInterrupted();
      return { decision: null };
    }
    decision = decideNow(options, limits, io.steady() - start);
  }

  if (!isRefusal) {
    await conversation.endPause([]);
    return { decision, hasWaited: true };
  }
  const isStillSpent = monitor.statuses().some(({ spent }) => spent?.blocks);
  const mayWake = !isStillSpent && conversation.history.turn === options.turn;
  const marks = marksOf(awaited, "resumed");
  const wakes = mayWake && await conversation.endPause(marks);
  return { decision, hasWaited: true, wakes };
}

/** Whether it can be a person who ends this call. */
function mayInterrupt(call: HookCall): boolean {
  return call.host.interruptKey !== undefined && !call.isUnattended &&
    !call.subtask && call.moment !== "refusal";
}

function marksOf(windows: FullWindow[], kind: Mark["kind"]): Mark[] {
  return windows.map((window) => ({ ...markOf(window), kind }));
}
