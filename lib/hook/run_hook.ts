/** One call of the hook, from top to bottom: read, decide, wait, answer. */
import { readForLine } from "../monitor/open_cached.ts";
import { jsonText } from "../plain_text.ts";
import { useText } from "../render/hook.ts";
import type { Io } from "../runtime/io.ts";
import { WebStore } from "../store/web_store.ts";
import { SECOND } from "../time.ts";
import { AgentQuota } from "./agent_quota.ts";
import { answer } from "./answer.ts";
import { Conversation } from "./conversation.ts";
import { decide, type Decision, type Situation } from "./decide.ts";
import {
  canTell,
  type HookCall,
  isLeftToAnotherEvent,
  isTypedPrompt,
  leavesStopToLaterEvent,
} from "./hook_call.ts";
import { noteCall } from "./last_call.ts";
import { isBudgetAtStake, limitsFor } from "./limits.ts";
import { reasonText } from "./messages.ts";
import type { HookOptions } from "./policy.ts";
import { waitAfterRefusal } from "./refusal.ts";
import { type Step, Wait } from "./wait.ts";

/**
 * The least time limit of a request on which a decision depends. Other calls
 * keep the hook's own limit, because the agent ends some of them after 5
 * seconds.
 */
const DECISION_TIMEOUT = 10 * SECOND;

/** Answers the call. Gives `true` if a refused job is to be woken now. */
export async function runHook(
  call: HookCall,
  options: HookOptions,
  io: Io,
): Promise<boolean> {
  const store = new WebStore(io.storage, io.now);
  const conversation = await Conversation.open(call, { store, clock: io });
  if (isLeftToAnotherEvent(call, conversation.state.seenEvents)) return false;
  if (call.stage === "end") {
    // Nothing can go on any more, but the refusal is still to be recorded.
    const refusal = { ...call, stage: "refusal", driver: "nobody" } as const;
    return call.endsOnRefusal && await runHook(refusal, options, io);
  }

  const isRefusal = call.stage === "refusal";
  const mayHold = mayHoldAt(call, conversation);
  const timeoutMs = mayHold || isRefusal
    ? Math.max(options.timeoutMs, DECISION_TIMEOUT)
    : options.timeoutMs;
  const quota = await AgentQuota.open(
    { ...options, timeoutMs, isUrgent: isRefusal, call, store },
    io,
  );
  const step = { call, store, conversation, quota };
  if (call.stage === "footer") {
    await printFooter(step, io);
    return false;
  }

  const wait = new Wait(step, io);
  const wakes = isRefusal && await waitAfterRefusal(step, wait, io);
  if (wait.isCancelled) return false;

  await read(step, { mayHold }, io);
  const decision = mayHold
    ? await decideAndWait(step, wait)
    : decide(wait.situation());
  if (!decision) return false;

  if (call.stage === "model_call" && !call.subtask) {
    conversation.noteModelCall();
  }
  await answer({ ...step, wait, decision, holds: mayHold, options }, io);
  // An agent that repeats the call takes any other code than 0 as a failure.
  return wakes && call.retryCount === 0;
}

/** Whether the agent may be paused or stopped at this call's stage. */
function mayHoldAt(call: HookCall, conversation: Conversation): boolean {
  switch (call.stage) {
    case "prompt":
      return !isTypedPrompt(call);
    case "after_tools":
      return true;
    case "model_call":
      return call.subtask !== undefined || !conversation.state.hasTypedPrompt;
    case "refusal":
      // An agent that repeats a failed call makes that call when we answer.
      return call.retryCount > 0;
    default:
      return false;
  }
}

/** Reads the quota, and notes for `doctor` how that went. */
async function read(
  { call, conversation, quota, store }: Step,
  { mayHold }: { mayHold: boolean },
  io: Io,
): Promise<void> {
  const { policy } = quota;
  const isLimited = limitsFor(policy).length > 0 ||
    policy.selection.accounts.some((one) => isBudgetAtStake(one, policy.agent));
  if (mayHold && isLimited) {
    // A model call usually follows another event at once. It then shares the
    // reading of that event, unless quota was spent in between.
    const sinceCallMs = io.now() - (conversation.state.modelCallAt ?? 0);
    const isShared = !canTell(call) && !call.subtask;
    const sharedMs = isShared ? Math.min(SECOND, sinceCallMs) : 0;
    await quota.readForDecision({ sharedMs });
  } else if (canTell(call)) await quota.read();
  else if (!policy.problem) return;
  const result = policy.problem ?? { standings: quota.monitor.standings() };
  await noteCall(call, result, { store, io });
}

/** Gives the last decision, or `undefined` if the wait was cancelled. */
async function decideAndWait(
  step: Step,
  wait: Wait,
): Promise<Decision | undefined> {
  const { call, conversation } = step;
  const mayInterrupt = call.agent.interruptKey !== null;
  function decideAndOffer(situation: Situation): Decision {
    const decision = decide(situation);
    const { action, windows } = decision;
    const mayPass = action === "stop" || action === "wait" && mayInterrupt;
    conversation.offer(mayPass ? windows.map(({ key }) => key) : []);
    return decision;
  }

  let decision = decideAndOffer(wait.situation());
  // A wait that can become a stop belongs to the event that can stop the agent.
  // Otherwise each of the two events would wait for `max_wait`.
  if (decision.unknown && leavesStopToLaterEvent(call)) return decision;
  if (decision.action === "wait") {
    await conversation.noteIncident("pause", reasonText(decision));
    const options = { isRefusal: false, decide: decideAndOffer };
    const ended = await wait.pause(decision, options);
    if (!ended) return undefined;
    decision = ended.decision;
    const isFirst = await conversation.endPause(ended.record);
    if (isFirst && decision.action === "go_on") {
      const uses = step.quota.standings().map(useText);
      await conversation.noteIncident("resume", uses.join());
    }
  }
  if (decision.action === "stop") {
    await conversation.noteIncident("stop", reasonText(decision));
  }
  return decision;
}

async function printFooter({ quota, store }: Step, io: Io): Promise<void> {
  const { renderLine } = await import("../render/line.ts");
  const { monitor, policy: { selection } } = quota;
  const items = await readForLine({ monitor, selection, store }, io);
  const style = { format: "plain", toCharset: io.toCharset } as const;
  io.stdout(jsonText({ footer: renderLine(items, style).trim() }, 0));
}
