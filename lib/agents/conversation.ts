/** What one conversation of a coding agent is told, and what it has been told. */
import { isSameReset } from "../alerts/findings.ts";
import { type Draft, Memory } from "../alerts/memory.ts";
import type { Io } from "../cli/output.ts";
import { type HookAnswer, hookJson } from "../render/hook.ts";
import type { Clock } from "../runtime/clock.ts";
import type { WebStore } from "../store/web_store.ts";
import type { HookCall } from "./hosts.ts";

/** Something that is said once in a conversation, or once for each reset of a window. */
type Said = { what: string; resetsAt?: number | null };

/** The answer that is being put together, with the memory to do so. */
export interface Turn {
  draft: Draft;
  answer: HookAnswer;
  /** Whether this is the first time for it. It then counts as said. */
  isFirst(what: string, resetsAt?: number | null): boolean;
}

export function memoryOf(
  { conversation }: HookCall,
  store: WebStore,
  clock: Clock,
): Memory {
  return new Memory({
    store,
    clock,
    kind: "conversation",
    reader: conversation,
  });
}

/** Lets `compose` fill in the hook's answer, prints it, and remembers what it said. */
export async function answerCall(
  compose: (turn: Turn) => void,
  { call, store }: { call: HookCall; store: WebStore },
  io: Io,
): Promise<void> {
  const memory = memoryOf(call, store, io);
  const name = await memory.nameOf("said");
  await memory.update((draft) => {
    const said = [draft.get(name) ?? []].flat() as Said[];
    const answer: HookAnswer = { forUser: [], forModel: [] };
    compose({
      draft,
      answer,
      isFirst(what, resetsAt) {
        // Without a memory, it would say the same before every model call.
        if (!store.works) return call.event === "SessionStart";
        if (
          said.some((one) =>
            one.what === what && isSameReset(one.resetsAt, resetsAt)
          )
        ) return false;
        said.push({ what, resetsAt });
        // What a sub-task hears does not reach the user, so the main agent hears it too.
        if (!call.isSubtask) draft.set(name, said);
        return true;
      },
    });
    return answer;
  }, (answer) => {
    const json = hookJson(answer, { event: call.event, now: io.now() });
    return json === "" || io.stdout(json);
  });
}
