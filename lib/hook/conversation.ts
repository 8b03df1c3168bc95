/**
 * What a conversation has been through, kept between calls of the hook.
 *
 * Only a person lets an agent pass a limit, and only a prompt shows a person.
 * Esc, a time limit and a killed agent all look alike, and an agent that was
 * stopped can start again by itself. So a stop or a pause only offers a pass
 * for its limits, and the next prompt from the driver grants it.
 *
 * A script sends prompts too, but it starts a new session for each job. So the
 * start of a program's session removes all that is recorded for a person.
 */
import { isSameReset } from "../alerts/findings.ts";
import { isRecord, isTextList } from "../json.ts";
import { PAUSE, type Pause } from "../monitor/pauses.ts";
import type { Clock } from "../runtime/clock.ts";
import { withLock } from "../store/lock.ts";
import {
  digestOf,
  type Entry,
  type RecordKind,
  type WebStore,
} from "../store/web_store.ts";
import { DAY } from "../time.ts";
import type { LimitKey } from "./decide.ts";
import { type HookCall, isTypedPrompt } from "./hook_call.ts";
import { type Incident, Journal } from "./journal.ts";

/** Lets a conversation pass one limit, until the reset of its window. */
interface Pass {
  resetsAt: number | null;
  /** `used` says that a refused job has been woken for this reset. */
  state: "offered" | "granted" | "used";
}

interface ConversationState {
  /** By the id of their limit. */
  passes: Record<string, Pass>;
  /** Counts the prompts, and the end of the session. */
  turn: number;
  /** Whether a person has typed a prompt that no model call has used yet. */
  hasTypedPrompt: boolean;
  /** The local time of the last model call, in agents that report those. */
  modelCallAt?: number;
  /** The events between two model calls that this session has sent. */
  seenEvents: string[];
}

const NEW_STATE: ConversationState = {
  passes: {},
  turn: 0,
  hasTypedPrompt: false,
  seenEvents: [],
};

const STATE: RecordKind<ConversationState> = {
  key: "history",
  lifetimeMs: 8 * DAY,
  isValid: (stored): stored is ConversationState =>
    isRecord(stored) && isRecord(stored.passes) &&
    Object.values(stored.passes).every(isRecord) &&
    isTextList(stored.seenEvents) && typeof stored.turn === "number",
};

interface Options {
  store: WebStore;
  clock: Clock;
}

export class Conversation {
  /** The turn in which this call began. */
  #turn = 0;
  /** A pause that has ended in this call, if the storage could not keep it. */
  #unstoredPause?: Pause;

  private constructor(
    private readonly call: HookCall,
    private readonly entries: {
      state: Entry<ConversationState>;
      pause: Entry<Pause>;
    },
    private readonly options: Options,
  ) {}

  /** Opens the call's conversation, and notes what the call shows of it. */
  static async open(call: HookCall, options: Options): Promise<Conversation> {
    const digest = await digestOf(call.conversation);
    const subtask = call.subtask ? await digestOf(call.subtask) : "main";
    const state = options.store.entry(STATE, digest);
    const pause = options.store.entry(PAUSE, digest, subtask);
    const conversation = new Conversation(call, { state, pause }, options);
    await conversation.#noteCall();
    return conversation;
  }

  get state(): ConversationState {
    return this.entries.state.read() ?? NEW_STATE;
  }

  /** Whether this call's turn is over. A failed read is no evidence. */
  get hasNewTurn(): boolean {
    const stored = this.entries.state.read();
    return stored !== undefined && stored.turn !== this.#turn;
  }

  /** Whether its last decision was a stop, or a pause that a person may end. */
  get isHeld(): boolean {
    return Object.values(this.state.passes)
      .some(({ state }) => state === "offered");
  }

  isPassed({ id, resetsAt }: LimitKey): boolean {
    const pass = this.state.passes[id];
    if (!pass || !isSameReset(pass.resetsAt, resetsAt)) return false;
    if (pass.state === "granted") return this.call.driver !== "nobody";
    return pass.state === "used";
  }

  /**
   * Replaces the offers by these. What holds a sub-task does not reach the
   * user, so a sub-task offers nothing.
   */
  offer(keys: LimitKey[]): void {
    if (this.call.subtask || keys.length === 0 && !this.isHeld) return;
    const others = this.#passesIn(["granted", "used"]);
    this.#change({ passes: { ...others, ...passesFor(keys, "offered") } });
  }

  /** Notes that a model call of the main agent is about to be sent. */
  noteModelCall(): void {
    const modelCallAt = this.options.clock.now();
    this.#change({ hasTypedPrompt: false, modelCallAt });
  }

  /** Adds to the list that `doctor` shows. */
  noteIncident(
    kind: Incident["kind"],
    reason: string,
    options?: { isUpdate: boolean },
  ): Promise<void> {
    const { store, clock } = this.options;
    const incident = { agent: this.call.agent.name, kind, reason };
    return new Journal(store, clock).add(incident, options);
  }

  recordPause(pause: Pause): void {
    this.entries.pause.write(pause);
  }

  /** Shows that the pause goes on, unless a parallel call has just ended it. */
  renewPause(): void {
    const pause = this.#openPause;
    if (!pause) return;
    this.recordPause({ ...pause, renewedAt: this.options.clock.now() });
  }

  /** Removes a pause that has no end, because nothing is to be told of it. */
  dropPause(): void {
    if (this.#openPause) this.entries.pause.remove();
  }

  /**
   * Notes the end of the pause, and the resets for which a refused job is
   * woken. Of the calls that have waited together, only the first gets `true`.
   */
  endPause(pause: Pause, woken: LimitKey[] = []): Promise<boolean> {
    const { store, clock } = this.options;
    return this.#locked(() => {
      const stored = this.entries.pause.read();
      // If the storage has lost the record, a refused job must still go on.
      const isFirst = stored
        ? stored.endedAt === undefined || stored.endedAt < pause.startedAt
        : pause.isRefusal || !store.works;
      if (!isFirst) return false;
      const passes = { ...this.state.passes, ...passesFor(woken, "used") };
      this.#change({ passes });
      const ended = { ...pause, endedAt: clock.now() };
      this.recordPause(ended);
      if (!store.works) this.#unstoredPause = ended;
      return true;
    });
  }

  /** Gives the pause that has ended to one caller, who then tells of it. */
  async takeEndedPause(): Promise<Pause | undefined> {
    const { pause: entry } = this.entries;
    if (entry.read()?.endedAt === undefined) return this.#unstoredPause;
    return await this.#locked(() => {
      const pause = entry.read();
      entry.remove();
      return pause;
    });
  }

  get #openPause(): Pause | undefined {
    const pause = this.entries.pause.read();
    return pause?.endedAt === undefined ? pause : undefined;
  }

  async #noteCall(): Promise<void> {
    const { stage, event, subtask, isCompacted } = this.call;
    if (stage === "start" && !isCompacted) this.#startSession();
    if (!subtask && (stage === "prompt" || stage === "end")) {
      await this.#startTurn();
    }
    const isBetweenCalls = stage === "after_tools" || stage === "model_call";
    if (isBetweenCalls && !this.state.seenEvents.includes(event)) {
      await this.#locked(() =>
        this.#change({ seenEvents: [...this.state.seenEvents, event] })
      );
    }
    this.#turn = this.state.turn;
  }

  #startSession(): void {
    if (!this.entries.state.read()) return;
    // Another version of the agent may continue the session.
    this.#change({ seenEvents: [] });
    if (this.call.driver !== "program") return;
    this.#change({ passes: this.#passesIn(["used"]) });
    this.dropPause();
  }

  async #startTurn(): Promise<void> {
    const { call } = this;
    const { turn, passes } = this.state;
    const isPerson = call.isDriversPrompt && call.driver !== "nobody";
    for (const pass of isPerson ? Object.values(passes) : []) {
      if (pass.state === "offered") pass.state = "granted";
    }
    const hasTypedPrompt = isTypedPrompt(call);
    this.#change({ passes, turn: turn + 1, hasTypedPrompt });

    // A hook that was killed without a signal could not note this itself.
    const killed = isPerson && this.#openPause;
    if (!killed) return;
    this.dropPause();
    await this.noteIncident("interruption", killed.reason);
  }

  #passesIn(states: Pass["state"][]): Record<string, Pass> {
    const passes = Object.entries(this.state.passes)
      .filter(([, { state }]) => states.includes(state));
    return Object.fromEntries(passes);
  }

  #change(changes: Partial<ConversationState>): void {
    this.entries.state.write({ ...this.state, ...changes });
  }

  #locked<T>(action: () => T): Promise<T> {
    const { store, clock } = this.options;
    return withLock(store, { subject: this.entries.state.key, clock }, action);
  }
}

function passesFor(
  keys: LimitKey[],
  state: Pass["state"],
): Record<string, Pass> {
  return Object.fromEntries(
    keys.map(({ id, resetsAt }) => [id, { resetsAt, state }]),
  );
}
