/** What the hook does at an agent's usual steps, where no call has failed. */
import { budgetOf } from "../providers/table.ts";
import type { Threshold } from "../quota/threshold.ts";
import type { Io } from "../runtime/io.ts";
import { SECOND } from "../time.ts";
import { applyDecision } from "./apply_decision.ts";
import { bypassesPlan } from "./billing.ts";
import { canTell } from "./compose_answer.ts";
import type { ConversationState } from "./conversation.ts";
import { type HookCall, isTypedPrompt } from "./hook_call.ts";
import type { HookRun, Outcome } from "./hook_run.ts";
import { noteCall } from "./last_call.ts";
import { readForDecision } from "./read_quota.ts";

/** `maxAgeMs` is the user's `--max-age`. */
export async function readAndDecide(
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
