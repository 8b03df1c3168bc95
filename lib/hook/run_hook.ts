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
import type { Io } from "../runtime/io.ts";
import { WebStore } from "../store/web_store.ts";
import { answer } from "./answer.ts";
import { canLimit, statusForAgent } from "./billing.ts";
import { canTell, composeAnswer, type Listener } from "./compose_answer.ts";
import { Conversation } from "./conversation.ts";
import type { HookCall } from "./hook_call.ts";
import type { Outcome } from "./hook_run.ts";
import { Journal } from "./journal.ts";
import { noteCall } from "./last_call.ts";
import { hasPauseLimit, type LimitFlags, LiveLimits } from "./limits.ts";
import { readAndDecide } from "./read_and_decide.ts";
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
  if (call.stage === "end") {
    // Nothing can go on any more, but the refusal is still to be recorded.
    const refusal = { ...call, stage: "refusal", driver: "nobody" } as const;
    return call.endsOnRefusal && await runHook(refusal, options, io);
  }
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
  let outcome: Outcome = {};
  if (selection.accounts.some((account) => canLimit(account, call))) {
    outcome = call.stage === "refusal"
      ? await answerRefusal(run, io)
      : await readAndDecide(run, options.maxAgeMs, io);
  } else if (canTell(call)) {
    await noteCall(call, { statuses: [] }, { store, io });
  }
  // An agent that pays as it goes must still hear of a budget that is ignored.
  if (selection.accounts.length === 0) return false;
  if (outcome.isCancelled) return false;
  if (call.stage === "model_call" && !call.subtask) {
    conversation.noteModelCall();
  }

  const facts = {
    limits: limits.current,
    statuses: statuses(),
    decision: outcome.decision,
    pause: canTell(call) ? await conversation.takeEndedPause() : undefined,
    hasPauseLimit: hasPauseLimit(limits.current, selection.accounts),
    warnings: selection.setup.hookWarnings,
  };
  const compose = (to: Listener) => composeAnswer(to, facts);
  // A pause prints spaces, and those alone would be no JSON.
  const ifSilent = outcome.hasWaited ? "{}\n" : "";
  await answer(call, { store, selection, compose, ifSilent }, io);
  return outcome.wakes ?? false;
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
