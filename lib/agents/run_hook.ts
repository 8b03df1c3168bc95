/** One call of the hook: read the quota, pause if that is needed, and answer. */
import type { OpenSelection } from "../accounts/selection.ts";
import { Memory } from "../alerts/memory.ts";
import type { Io } from "../cli/output.ts";
import type { HookSettings, Setup } from "../config/types.ts";
import { type CachedOptions, openCached } from "../monitor/open_cached.ts";
import { type HookAnswer, hookJson } from "../render/hook.ts";
import { WebStore } from "../store/web_store.ts";
import { HOUR } from "../time.ts";
import {
  composeAnswer,
  type Conversation,
  isUnheard,
} from "./compose_answer.ts";
import { type HookCall, spendsOtherQuota } from "./hosts.ts";
import { pauseIfFull } from "./pause.ts";
import { callLimitMs } from "./settings.ts";

const DEFAULT_MAX_WAIT = 6 * HOUR;
/** From this many points under a limit, a reading is reused only briefly. */
const URGENT_MARGIN = 15;

/** `flags` are the limits that the command line gives. They win over the config's. */
export async function runHook(
  call: HookCall,
  { flags, ...options }: CachedOptions & { flags: HookSettings },
  io: Io,
): Promise<void> {
  const limitsOf = ({ hook }: Setup) => ({
    pauseAt: flags.pauseAt ?? hook.pauseAt ?? Infinity,
    stopAt: flags.stopAt ?? hook.stopAt ?? Infinity,
    maxWaitMs: flags.maxWaitMs ?? hook.maxWaitMs ?? DEFAULT_MAX_WAIT,
  });
  const urgentAt = (setup: Setup) =>
    Math.min(limitsOf(setup).pauseAt, limitsOf(setup).stopAt) - URGENT_MARGIN;
  const reading = { ...options, urgentAt, isForHook: true };
  const { monitor, selection, store } = await openCached(reading, io);
  const { setup, accounts } = selection;
  const isNamed = options.names[0] ?? options.apiKey ?? setup.hook.account;
  if (!isNamed && spendsOtherQuota(call, io.optionalEnv)) return;

  await monitor.refresh();
  const limits = limitsOf(setup);
  const leaseMs = callLimitMs(options.timeoutMs);
  const mayPause = call.isAfterTools && accounts.length === 1 && store.works;
  const pause = mayPause
    ? await pauseIfFull({ ...call, ...limits, monitor, store, leaseMs }, io)
    : null;
  // The host discards our output after a signal, so the next call tells.
  if (pause?.outcome === "cancelled") return;

  const statuses = monitor.statuses();
  const facts = { ...limits, statuses, pause, warnings: setup.hookWarnings };
  const compose = (to: Conversation) => composeAnswer(to, facts);
  await answer(call, { store, selection, compose }, io);
}

/** Tells the user, once in a conversation, why the hook does not work. */
export function reportProblem(
  message: string,
  call: HookCall,
  io: Io,
): Promise<void> {
  const store = new WebStore(io.storage, io.now);
  const forUser = [`zenmux-usage cannot watch the quota. ${message}`];
  const compose = (to: Conversation) =>
    isUnheard(to, "problem") ? { forUser } : {};
  return answer(call, { store, compose }, io);
}

async function answer(
  call: HookCall,
  { store, selection, compose }: {
    store: WebStore;
    selection?: OpenSelection;
    compose(to: Conversation): HookAnswer;
  },
  io: Io,
): Promise<void> {
  const options = { store, selection, clock: io };
  const memory = await Memory.open("conversation", call.conversation, options);
  const decide = () =>
    compose({ ...call, memory, hasStorage: store.works, now: io.now() });
  await memory.update(decide, (answer) => {
    const json = hookJson(answer, { event: call.event, now: io.now() });
    return json === "" || io.stdout(json);
  });
}
