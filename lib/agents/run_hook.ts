/**
 * One call of the hook: it reads the quota, may hold the agent, and answers.
 */
import type { OpenSelection } from "../accounts/selection.ts";
import { Memory } from "../alerts/memory.ts";
import { reloadHookSettings } from "../config/load_config.ts";
import type { HookSettings } from "../config/types.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { type CachedOptions, openCached } from "../monitor/open_cached.ts";
import { type HookAnswer, hookJson } from "../render/hook.ts";
import type { Io } from "../runtime/io.ts";
import { WebStore } from "../store/web_store.ts";
import { SECOND } from "../time.ts";
import { accountsOfServer } from "./agent_server.ts";
import {
  canTell,
  composeAnswer,
  isUnheard,
  type Listener,
} from "./compose_answer.ts";
import { Conversation, type History } from "./conversation.ts";
import { hold, type Outcome } from "./hold.ts";
import type { HookCall } from "./hook_call.ts";
import { HOSTS } from "./hosts.ts";
import { type Limits, limitsOf } from "./limits.ts";

interface HookOptions extends CachedOptions {
  /** The limits that the command line gives. */
  flags: HookSettings;
}

/** Answers the call. Gives `true` if a refused job is to go on now. */
export async function runHook(
  call: HookCall,
  options: HookOptions,
  io: Io,
): Promise<boolean> {
  const store = new WebStore(io.storage, io.now);
  const conversation = await Conversation.open(call, { store, clock: io });
  const { moment } = call;
  if (!call.subtask && (moment === "prompt" || moment === "end")) {
    await conversation.startTurn({ isTyped: call.isTypedPrompt });
  }
  if (moment === "end") return false;
  const { history } = conversation;

  const { monitor, selection } = await openCached({
    ...options,
    store,
    isForHook: true,
    choose: (named, all) => accountsOfServer(call.server, { named, all }),
  }, io);
  const { setup, accounts } = selection;
  if (accounts.length === 0) return false;

  let limits = limitsOf(options.flags, setup.hook);
  let outcome: Outcome | undefined;
  if (mayHold(call, limits, history) && store.works) {
    const maxAgeMs = options.maxAgeMs ?? freshAgeMs(call, history, io.now());
    await readFresh(monitor, maxAgeMs, io);
    const reloadLimits = async () => {
      const hook = await reloadHookSettings(setup, io.env);
      if (hook) limits = limitsOf(options.flags, hook);
      return limits;
    };
    const known = { call, conversation, turn: history.turn, monitor, limits };
    if (store.works) outcome = await hold({ ...known, reloadLimits }, io);
  } else if (canTell(call)) await monitor.refresh();
  if (outcome?.decision === null) return false;
  if (moment === "model_call" && !call.subtask) conversation.noteModelCall();

  const facts = {
    limits,
    statuses: monitor.statuses(),
    decision: outcome?.decision,
    pause: canTell(call) ? await conversation.takeEndedPause() : undefined,
    warnings: setup.hookWarnings,
  };
  const compose = (to: Listener) => composeAnswer(to, facts);
  // A pause prints spaces, and those alone would be no JSON.
  const ifSilent = outcome?.hasWaited ? "{}\n" : "";
  await answer(call, { store, selection, compose, ifSilent }, io);
  return outcome?.wakes ?? false;
}

/** Whether this call may pause or stop the agent. */
function mayHold(
  call: HookCall,
  { pauseAt, stopAt }: Limits,
  history: History,
): boolean {
  if (pauseAt === null && stopAt === null) return false;
  switch (call.moment) {
    case "prompt":
      return !call.isTypedPrompt;
    case "after_tools":
      return true;
    case "model_call":
      return call.subtask !== undefined || !history.hasTypedPrompt;
    case "refusal": {
      // Claude Code ignores a wake without a terminal, and gives a sub-task's
      // wake to the main agent.
      const isInVain = call.host === HOSTS.claude &&
        (call.isUnattended || call.subtask !== undefined);
      return pauseAt !== null && !call.hasOtherCause && !isInVain;
    }
    default:
      return false;
  }
}

/**
 * How old a reading may be for a decision. A model call usually follows another
 * event at once, and shares its reading unless quota was spent in between.
 */
function freshAgeMs(call: HookCall, history: History, now: number): number {
  if (call.moment !== "model_call" || call.subtask) return 0;
  return Math.min(SECOND, now - (history.modelCallAt ?? 0));
}

/** Reads the quota for a decision, and tries once more if that just failed. */
async function readFresh(
  monitor: Monitor,
  maxAgeMs: number,
  io: Io,
): Promise<void> {
  await monitor.refresh(maxAgeMs);
  const hasJustFailed = monitor.statuses().some((status) =>
    status.error?.isTransient && status.error.kind !== "rate_limit" &&
    io.now() - (status.askedAt + status.latencyMs) <= SECOND
  );
  if (hasJustFailed) await monitor.refresh(0);
}

/** Tells the user, once in a conversation, why the hook does not work. */
export function reportProblem(
  message: string,
  call: HookCall,
  io: Io,
): Promise<void> {
  const store = new WebStore(io.storage, io.now);
  const forUser = [`zenmux-usage cannot watch the quota. ${message}`];
  const compose = (to: Listener) => isUnheard(to, message) ? { forUser } : {};
  return answer(call, { store, compose }, io);
}

async function answer(
  call: HookCall,
  { store, selection, compose, ifSilent = "" }: {
    store: WebStore;
    selection?: OpenSelection;
    compose(to: Listener): HookAnswer;
    ifSilent?: string;
  },
  io: Io,
): Promise<void> {
  const options = { store, selection, clock: io };
  const memory = await Memory.open("conversation", call.conversation, options);
  const news = () =>
    compose({ ...call, memory, hasStorage: store.works, now: io.now() });
  await memory.update(news, (answer) => {
    const json = hookJson(answer, { event: call.event, now: io.now() }) ||
      ifSilent;
    return json === "" || io.stdout(json);
  });
}
