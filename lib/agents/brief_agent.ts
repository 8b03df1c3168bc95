/** What a coding agent is told, once in each conversation. */
import { eventsOf, isSameReset, type Told } from "../alerts/events.ts";
import type { Io } from "../cli/output.ts";
import { jsonText } from "../plain_text.ts";
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { percentOf } from "../quota/reading.ts";
import { hookAnswer, type News } from "../render/hook.ts";
import { withLock } from "../store/lock.ts";
import { digestOf, WebStore } from "../store/web_store.ts";

export interface HookCall {
  conversation: string;
  /** The host's name for the moment at which it calls. */
  event: string;
  isSubtask: boolean;
  /** The percentage at which to stop the agent. */
  stopAt?: number;
}

/** What a conversation has heard of one account, and where it was stopped. */
interface Heard {
  name: string;
  told: Told;
  stops: { name: string; resetsAt: number | null }[];
}

/** Prints the hook's answer, if there is anything to say. */
export async function briefAgent(
  statuses: AccountStatus[],
  call: HookCall,
  io: Io,
): Promise<void> {
  const store = new WebStore(io.storage, io.now);
  const subject = `hook:${await digestOf(call.conversation)}`;

  function consider(): {
    news: (News & { isChanged: boolean })[];
    memory: Heard[];
  } {
    const stored = store.read(subject);
    const before: Heard[] = Array.isArray(stored) ? stored : [];
    // Without a memory, it would speak before every model call, and stop it too.
    const mayStop = store.works && call.event === "PostToolBatch";
    // What a sub-task hears is lost with it, so events wait for the main agent.
    const mayTell = !call.isSubtask &&
      (store.works || !call.event.startsWith("PostTool"));
    const news = statuses.map((status) => {
      const { name } = status;
      const was = before.find((one) => one.name === name) ??
        { name, told: {}, stops: [] };
      const { events, told } = mayTell
        ? eventsOf(was.told, status, { now: io.now() })
        : { events: [], told: was.told };
      const over = mayStop
        ? windowsOver(status, call.stopAt).filter((window) =>
          !was.stops.some((stop) =>
            stop.name === window.name &&
            isSameReset(stop.resetsAt, window.resetsAt)
          )
        )
        : [];
      const stops = [
        ...was.stops,
        ...over.map(({ name, resetsAt }) => ({ name, resetsAt })),
      ];
      const heard = { name, told, stops };
      return {
        status,
        events,
        over,
        heard,
        isChanged: JSON.stringify(heard) !== JSON.stringify(was),
      };
    });
    const others = before.filter(({ name }) =>
      !statuses.some((status) => status.name === name)
    );
    return { news, memory: [...others, ...news.map(({ heard }) => heard)] };
  }

  // While all is well, nothing is claimed and nothing is written.
  if (!consider().news.some(({ isChanged }) => isChanged)) return;
  await withLock(store, { subject, clock: io }, () => {
    const { news, memory } = consider();
    const answer = hookAnswer(news, { event: call.event, now: io.now() });
    const isWritten = !answer || io.stdout(jsonText(answer, 0));
    // A sub-task's stop does not reach the user, so the main agent gets its own.
    if (isWritten && !call.isSubtask) store.write(subject, memory);
    store.prune();
  });
}

/** Only a current reading can stop anything. */
function windowsOver(status: AccountStatus, stopAt?: number): WindowStatus[] {
  if (
    stopAt === undefined || status.error || status.isStale || status.isPlanless
  ) return [];
  return status.windows.filter(({ kind, usedRatio, resetsAt, isSpent }) =>
    kind === "plan" && (resetsAt ?? Infinity) > status.now &&
    (isSpent || percentOf(usedRatio ?? 0) >= stopAt)
  );
}
