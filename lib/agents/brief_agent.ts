/** What a coding agent is told, once in each conversation. */
import { eventOf } from "../alerts/events.ts";
import { isSameReset } from "../alerts/findings.ts";
import { Memory, toldIn } from "../alerts/memory.ts";
import type { Io } from "../cli/output.ts";
import type { Setup } from "../config/types.ts";
import { type ProviderName, PROVIDERS } from "../providers/table.ts";
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { percentOf } from "../quota/reading.ts";
import { eventMessage } from "../render/events.ts";
import {
  factsForModel,
  type HookAnswer,
  hookJson,
  safeWindowFacts,
} from "../render/hook.ts";
import type { Clock } from "../runtime/clock.ts";
import { WebStore } from "../store/web_store.ts";

export interface HookCall {
  conversation: string;
  /** The host's name for the moment at which it calls. */
  event: string;
  isSubtask: boolean;
  /** Whether the model has just lost what it was told. */
  isCompacted: boolean;
}

/** The windows at which a conversation was stopped, by their entries' names. */
type Stops = { account: string; window: string; resetsAt: number | null }[];

function memoryOf(
  { conversation: reader }: HookCall,
  store: WebStore,
  clock: Clock,
): Memory {
  return new Memory({ store, clock, kind: "conversation", reader });
}

function print(answer: HookAnswer, { event }: HookCall, io: Io): boolean {
  const json = hookJson(answer, { event, now: io.now() });
  return json === "" || io.stdout(json);
}

/** Prints the hook's answer, if there is anything to say. */
export async function briefAgent(
  { statuses, setup }: { statuses: AccountStatus[]; setup: Setup },
  call: HookCall & { stopAt?: number },
  io: Io,
): Promise<void> {
  const store = new WebStore(io.storage, io.now);
  const memory = memoryOf(call, store, io);
  const stopsName = await memory.nameOf("stops");
  const names = await Promise.all(
    statuses.map(({ name }) => memory.nameOfAccount(name, setup)),
  );
  await memory.update((draft) => {
    const answer: HookAnswer = { forUser: [], forModel: [] };
    const stops = [draft.get(stopsName) ?? []].flat() as Stops;
    // Without a memory, it would speak before every model call, and stop it too.
    const mayStop = store.works && call.event === "PostToolBatch";
    // What a sub-task hears is lost with it, so events wait for the main agent.
    const mayTell = !call.isSubtask &&
      (store.works || !call.event.startsWith("PostTool"));
    const reasons: string[] = [];
    statuses.forEach((status, index) => {
      const account = names[index]!;
      if (mayTell) {
        const before = toldIn(draft.get(account));
        if (call.isCompacted) before.findings = [];
        const { event, told } = eventOf(before, status, { now: io.now() });
        draft.set(account, told);
        if (event) answer.forUser.push(eventMessage(event));
        if (event) answer.forModel.push(factsForModel(status));
      }
      for (const window of mayStop ? windowsOver(status, call.stopAt) : []) {
        const { name, resetsAt } = window;
        if (
          stops.some((one) =>
            one.account === account && one.window === name &&
            isSameReset(one.resetsAt, resetsAt)
          )
        ) continue;
        stops.push({ account, window: name, resetsAt });
        reasons.push(`${status.name}: ${safeWindowFacts(window, status)}`);
      }
    });
    if (reasons.length === 0) return answer;
    // A sub-task's stop does not reach the user, so the main agent gets its own.
    if (!call.isSubtask) draft.set(stopsName, stops);
    const stop = `zenmux-usage stopped the agent. ${
      reasons.join("; ")
    }. Send a message to go on.`;
    return { ...answer, stop };
  }, (answer) => print(answer, call, io));
}

/** Tells the user, once in a conversation, why the hook does not work. */
export async function reportProblem(
  message: string,
  call: HookCall,
  io: Io,
): Promise<void> {
  const store = new WebStore(io.storage, io.now);
  const memory = memoryOf(call, store, io);
  const name = await memory.nameOf("problem");
  await memory.update((draft) => {
    const isTold = draft.get(name) || call.isSubtask ||
      !store.works && call.event !== "SessionStart";
    if (!isTold) draft.set(name, true);
    return isTold ? [] : [`zenmux-usage cannot watch the quota. ${message}`];
  }, (forUser) => print({ forUser, forModel: [] }, call, io));
}

/** An old reading counts only where use cannot fall before the reset. */
function windowsOver(status: AccountStatus, stopAt?: number): WindowStatus[] {
  const { canResetEarly } = PROVIDERS[status.provider as ProviderName];
  if (stopAt === undefined || status.isPlanless) return [];
  if (status.isStale && canResetEarly) return [];
  return status.windows.filter(({ kind, usedRatio, resetsAt, isSpent }) =>
    kind === "plan" &&
    (resetsAt ?? (status.isStale ? 0 : Infinity)) > status.now &&
    (isSpent || percentOf(usedRatio ?? 0) >= stopAt)
  );
}
