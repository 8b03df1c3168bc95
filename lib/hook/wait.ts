/** The wait of one call of the hook, and all that can cut it short. */
import { idOf, type Pause } from "../monitor/pauses.ts";
import { waitForPoll } from "../monitor/wait_for_poll.ts";
import { jsonText } from "../plain_text.ts";
import { lastReset } from "../quota/window_standing.ts";
import type { Io } from "../runtime/io.ts";
import type { WebStore } from "../store/web_store.ts";
import { SECOND } from "../time.ts";
import type { AgentQuota } from "./agent_quota.ts";
import type { Conversation } from "./conversation.ts";
import type { Decision, Situation } from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import { type Chosen, maxWaitOf } from "./limits.ts";
import { causeText, pauseNotice, reasonText } from "./messages.ts";

/** How often a pause looks at its agent and at the config. */
const CHECK_INTERVAL = 5 * SECOND;

/** All that one call of the hook works with. */
export interface Step {
  call: HookCall;
  store: WebStore;
  conversation: Conversation;
  /** A wait replaces it when the user edits the config. */
  quota: AgentQuota;
}

/** How a pause ended. */
interface EndedPause {
  /** The last decision to wait, and the decision that followed it. */
  awaited: Decision;
  decision: Decision;
  record: Pause;
}

export class Wait {
  /** A config that cannot be read does not shorten a wait that has begun. */
  maxWait: Chosen<number>;
  /** On the steady clock. It is absent until the call first waits. */
  #startedAt?: number;
  #checkedAt = 0;
  #signal?: Promise<unknown>;
  #isCancelled = false;
  #isForRefusal = false;

  constructor(private readonly step: Step, private readonly io: Io) {
    this.maxWait = maxWaitOf(step.quota.policy);
  }

  get hasBegun(): boolean {
    return this.#startedAt !== undefined;
  }

  get waitedMs(): number {
    if (this.#startedAt === undefined) return 0;
    return this.io.steady() - this.#startedAt;
  }

  /** Whether the agent has ended the call, so that nobody reads its answer. */
  get isCancelled(): boolean {
    return this.#isCancelled;
  }

  /** What a decision depends on, at this moment. */
  situation(): Situation {
    const { quota, conversation } = this.step;
    return {
      policy: quota.policy,
      standings: quota.standings(),
      isPassed: (key) => conversation.isPassed(key),
      isHeld: this.hasBegun || conversation.isHeld,
      isWaiting: this.hasBegun,
      waitLeftMs: this.maxWait.value - this.waitedMs,
    };
  }

  /**
   * Waits, and decides again after each new reading, until the decision is not
   * to wait. Gives `undefined` if the wait was cancelled.
   */
  async pause(
    first: Decision,
    { isRefusal, decide }: {
      isRefusal: boolean;
      decide(situation: Situation): Decision;
    },
  ): Promise<EndedPause | undefined> {
    const { step: { call, conversation }, io } = this;
    const start = { startedAt: io.now(), isRefusal, reason: reasonText(first) };
    let awaited = first;
    this.#isForRefusal = isRefusal;
    while (true) {
      const record = { ...start, ...await this.#stateOf(awaited) };
      conversation.recordPause(record);
      // The footer that follows the notice must already show the pause.
      if (awaited === first && call.readsStderr) {
        const notice = pauseNotice(first, {
          ...this.situation(),
          call,
          isRefusal,
        });
        io.stderr(jsonText({ notice }, 0));
      }
      await this.#untilNextReading(awaited, record.until);
      if (this.#isCancelled) {
        conversation.dropPause();
        await conversation.noteIncident("interruption", start.reason);
        return undefined;
      }
      const decision = decide(this.situation());
      if (decision.action !== "wait") return { awaited, decision, record };
      awaited = decision;
    }
  }

  /** After a refusal: waits for `ms`, or less if something changes. */
  sleep(ms: number): Promise<void> {
    this.#isForRefusal = true;
    const { monitor } = this.step.quota;
    return this.#unlessCancelled(() => monitor.wait(ms, () => this.#tick()));
  }

  /** What `line` and `doctor` show of the pause. */
  async #stateOf(
    { windows, unknown }: Decision,
  ): Promise<Pick<Pause, "renewedAt" | "account" | "until" | "cause">> {
    const { account } = this.step.quota.policy;
    return {
      account: account ? { name: account.name, id: await idOf(account) } : null,
      until: lastReset(windows.map(({ endsAt }) => ({ resetsAt: endsAt }))),
      cause: unknown ? causeText(unknown) : null,
      renewedAt: this.io.now(),
    };
  }

  #untilNextReading(
    { windows, unknown }: Decision,
    clearsAt: number | null,
  ): Promise<void> {
    const { monitor } = this.step.quota;
    const onTick = () => this.#tick();
    const awaited = unknown
      ? []
      : windows.map(({ standing }) => ({ ...standing, clearsAt }));
    return this.#unlessCancelled(() =>
      waitForPoll(monitor, { awaited, onTick }, this.io)
    );
  }

  async #unlessCancelled(wait: () => Promise<void>): Promise<void> {
    const { io } = this;
    if (this.#startedAt === undefined) {
      this.#startedAt = io.steady();
      this.#checkedAt = this.#startedAt;
    }
    this.#signal ??= io.stopRequest().then(() => this.#isCancelled = true);
    await Promise.race([this.#signal, wait()]);
    this.#checkTurn();
  }

  /** Nobody wants a refused job to go on after a new prompt, or `/clear`. */
  #checkTurn(): void {
    const { call, conversation, store } = this.step;
    store.retry();
    if (call.stage === "refusal" && conversation.hasNewTurn) {
      this.#isCancelled = true;
    }
  }

  /** Gives `true` if there is a reason not to wait for the next poll. */
  async #tick(): Promise<boolean> {
    const { io, step } = this;
    this.#checkTurn();
    if (this.#isCancelled) return true;
    if (io.steady() - this.#checkedAt < CHECK_INTERVAL) return false;
    this.#checkedAt = io.steady();

    // The shell that started us outlives a killed agent, but then nobody reads
    // our output. JSON may start with any number of spaces.
    if (!io.stdout(" ")) {
      this.#isCancelled = true;
      return true;
    }
    step.conversation.renewPause();
    const quota = await step.quota.reopened();
    // A refused job goes on waiting for its own account, until the config names
    // one again.
    if (!quota || this.#isForRefusal && !quota.policy.account) return false;
    step.quota = quota;
    if (!quota.policy.problem) this.maxWait = maxWaitOf(quota.policy);
    return true;
  }
}
