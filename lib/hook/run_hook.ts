/**
 * One call of the hook: it reads the quota, may pause the agent, and answers.
 */
import {
  type Cached,
  type CachedOptions,
  openCached,
  readForLine,
} from "../monitor/open_cached.ts";
import { jsonText } from "../plain_text.ts";
import { budgetOf } from "../providers/table.ts";
import type { Threshold } from "../quota/threshold.ts";
import type { Io } from "../runtime/io.ts";
import { WebStore } from "../store/web_store.ts";
import { SECOND } from "../time.ts";
import { answer } from "./answer.ts";
import { applyDecision } from "./apply_decision.ts";
import { bypassesPlan, canLimit, statusForAgent } from "./billing.ts";
import { canTell, composeAnswer, type Listener } from "./compose_answer.ts";
import { Conversation, type ConversationState } from "./conversation.ts";
import { type HookCall, isTypedPrompt } from "./hook_call.ts";
import type { HookRun, Outcome } from "./hook_run.ts";
import { Journal } from "./journal.ts";
import { noteCall } from "./last_call.ts";
import { type LimitFlags, LiveLimits } from "./limits.ts";
import { readForDecision } from "./read_quota.ts";
import { answerRefusal } from "./refusal.ts";
import { watchedAt } from "./watched_accounts.ts";

interface HookOptions extends CachedOptions {
  flags: LimitFlags;
}

/** Answers the call. Gives `true` if a refused job is to go on now. */
export async function runHook(
  call: HookCall,
  options: HookOptions,
  io: Io,
): Promise<boolean> {
  const store = new WebStore(io.storage, io.now);
  const journal = new Journal(store, io);
  const conversation = await Conversation.open(call, { store, clock: io });
  await startTurn(call, { conversation, journal });
  if (call.stage === "end") return false;
  const { turn } = conversation.state;

  const cached = await openCached({
    ...options,
    ...watchedAt(call.server),
    store,
    isUrgent: call.stage === "refusal",
  }, io);
  const { monitor, selection } = cached;
  if (call.stage === "footer") {
    await printFooter(cached, io);
    return false;
  }

  const limits = new LiveLimits(options.flags, { selection, env: io.env });
  const statuses = () =>
    monitor.statuses().map((status) => statusForAgent(status, call));
  const run = { call, conversation, turn, journal, cached, limits, statuses };
  if (!selection.accounts.some((account) => canLimit(account, call))) {
    if (canTell(call)) await noteCall(call, { statuses: [] }, { store, io });
    return false;
  }
  const outcome = call.stage === "refusal"
    ? await answerRefusal(run, io)
    : await readAndDecide(run, options.maxAgeMs, io);
  if (outcome.isCancelled) return false;
  if (call.stage === "model_call" && !call.subtask) {
    conversation.noteModelCall();
  }

  const facts = {
    limits: limits.current,
    statuses: statuses(),
    decision: outcome.decision,
    pause: canTell(call) ? await conversation.takeEndedPause() : undefined,
    hasBudget: selection.accounts.some(budgetOf),
    warnings: selection.setup.hookWarnings,
  };
  const compose = (to: Listener) => composeAnswer(to, facts);
  // A pause prints spaces, and those alone would be no JSON.
  const ifSilent = outcome.hasWaited ? "{}\n" : "";
  await answer(call, { store, selection, compose, ifSilent }, io);
  return outcome.wakes ?? false;
}

async function readAndDecide(
  run: HookRun,
  maxAgeMs: number | undefined,
  io: Io,
): Promise<Outcome> {
  const { call, conversation: { state }, cached } = run;
  const { monitor, store } = cached;
  const decides = hasLimit(run) && mayPauseAt(call, state) && store.works;
  if (!decides && !canTell(call)) return {};
  if (decides) {
    const sharedMs = sharedAgeMs(call, state, io.now());
    const thresholds = planThresholds(run);
    await readForDecision(monitor, { thresholds, sharedMs, maxAgeMs }, io);
  } else await monitor.refresh();
  await noteCall(call, { statuses: monitor.statuses() }, { store, io });
  // The storage may have failed meanwhile.
  return decides && store.works ? await applyDecision(run, io) : {};
}

async function startTurn(
  call: HookCall,
  { conversation, journal }: { conversation: Conversation; journal: Journal },
): Promise<void> {
  const { stage, subtask, agent, driver, isCompacted } = call;
  if (stage === "start" && driver === "program" && !isCompacted) {
    conversation.forgetPerson();
  }
  if (subtask || stage !== "prompt" && stage !== "end") return;
  const pause = await conversation.startTurn(call);
  if (!pause) return;
  // A hook that was killed without a signal could not note this itself.
  const { reason } = pause;
  await journal.add({ agent: agent.name, kind: "interruption", reason });
}

async function printFooter(cached: Cached, io: Io): Promise<void> {
  const { renderLine } = await import("../render/line.ts");
  const style = { format: "plain", toCharset: io.toCharset } as const;
  const footer = renderLine(await readForLine(cached, io), style).trim();
  io.stdout(jsonText({ footer }, 0));
}

function hasLimit(run: HookRun): boolean {
  return planThresholds(run).length > 0 ||
    run.cached.selection.accounts.some(budgetOf);
}

/** The limits that apply to the plan's windows, if the agent spends those. */
function planThresholds({ call, limits, cached }: HookRun): Threshold[] {
  const { accounts } = cached.selection;
  if (accounts.every((account) => bypassesPlan(account, call))) return [];
  const { pauseAt, stopAt } = limits.current;
  return [pauseAt, stopAt].filter((threshold) => threshold !== null);
}

/** Whether the agent may be paused or stopped at this call's stage. */
function mayPauseAt(call: HookCall, state: ConversationState): boolean {
  switch (call.stage) {
    case "prompt":
      return !isTypedPrompt(call);
    case "after_tools":
      return true;
    case "model_call":
      return call.subtask !== undefined || !state.hasTypedPrompt;
    default:
      return false;
  }
}

/**
 * A model call usually follows another event at once. It then shares the
 * reading of that event, unless quota was spent in between.
 */
function sharedAgeMs(
  call: HookCall,
  state: ConversationState,
  now: number,
): number {
  if (call.stage !== "model_call" || call.subtask) return 0;
  return Math.min(SECOND, now - (state.modelCallAt ?? 0));
}
