/** The pauses, stops and refusals that `doctor` lists, without any prompt. */
import { isRecord } from "../json.ts";
import type { Clock } from "../runtime/clock.ts";
import { withLock } from "../store/lock.ts";
import type { WebStore } from "../store/web_store.ts";
import { DAY } from "../time.ts";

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
}

function isIncident(stored: unknown): stored is Incident {
  return isRecord(stored) && Number.isFinite(stored.at) &&
    [stored.agent, stored.kind, stored.reason]
      .every((field) => typeof field === "string");
}
