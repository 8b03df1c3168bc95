/** What `doctor` shows of the hook's past. It holds no prompt, path or key. */
import { isRecord } from "../json.ts";
import type { Clock } from "../runtime/clock.ts";
import { withLock } from "../store/lock.ts";
import type { WebStore } from "../store/web_store.ts";
import { DAY, MINUTE } from "../time.ts";
import type { HookCall } from "./hook_call.ts";

const INCIDENTS = "incidents";
const MAX_INCIDENTS = 20;
const KEEP_MS = 100 * DAY;

export interface Incident {
  /** The local time. */
  at: number;
  agent: string;
  kind: "pause" | "resume" | "stop" | "refusal" | "interruption";
  reason: string;
}

export interface CallOutcome {
  /** Why the hook could not read the quota, in a few words. */
  problem?: string;
  /** Whether that was because it had no key. */
  lackedKey?: boolean;
}

export interface LastCall extends CallOutcome {
  /** The local time. It is correct to a minute. */
  at: number;
}

export class Journal {
  constructor(
    private readonly store: WebStore,
    private readonly clock: Clock,
  ) {}

  /** The oldest comes first. */
  incidents(): Incident[] {
    const stored = this.store.read(INCIDENTS);
    return Array.isArray(stored) ? stored.filter(isIncident) : [];
  }

  /** Parallel tools, and a loop of stopped runs, leave only one entry. */
  add(incident: Omit<Incident, "at">): Promise<void> {
    const { store, clock } = this;
    return withLock(store, { subject: INCIDENTS, clock }, () => {
      const others = this.incidents();
      const last = others.at(-1);
      const isRepeat = last?.agent === incident.agent &&
        last.kind === incident.kind && last.reason === incident.reason;
      if (isRepeat) return;
      const all = [...others, { at: clock.now(), ...incident }];
      store.write(INCIDENTS, all.slice(-MAX_INCIDENTS), KEEP_MS);
    });
  }

  lastCall(agent: string): LastCall | undefined {
    const stored = this.store.read(`called:${agent}`);
    return isLastCall(stored) ? stored : undefined;
  }

  noteCall({ agent, isAgentCertain }: HookCall, outcome: CallOutcome): void {
    if (!isAgentCertain) return;
    const at = this.clock.now();
    // A path would show the names of the user's folders.
    const problem = outcome.problem?.replace(/'?\S*[/\\].*/, "a file");
    const last = this.lastCall(agent.name);
    // Most calls are like the last, and then need not pay for a write.
    const isAlike = last && !problem && !last.problem;
    if (isAlike && Math.abs(at - last.at) < MINUTE) return;
    const call = { ...outcome, at, problem };
    this.store.write(`called:${agent.name}`, call, KEEP_MS);
  }
}

function isLastCall(stored: unknown): stored is LastCall {
  return isRecord(stored) && Number.isFinite(stored.at);
}

function isIncident(stored: unknown): stored is Incident {
  return isRecord(stored) && Number.isFinite(stored.at) &&
    [stored.agent, stored.kind, stored.reason]
      .every((field) => typeof field === "string");
}
