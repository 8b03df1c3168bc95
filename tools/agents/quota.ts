/** A ZenMux subscription whose 5-hour window the scripted model spends. */
import { failure, success } from "../../tests/support/fake_zenmux.ts";
import { DAY, HOUR, subscription } from "../../tests/support/samples.ts";

/** On so small a plan, the hook never reuses a reading for a decision. */
const FLOWS = 40;

export interface QuotaPlan {
  /** The use of the 5-hour window at the start. */
  percent: number;
  /** What each model call adds to it. */
  perCall?: number;
  /** The time from the agent's first request to the reset. */
  resetsInMs: number;
  weekPercent?: number;
  /** What another machine spends after the hook's reading for this call. */
  spentBeforeCall?: number;
  /** For how long readings fail after the first refused call. */
  outageMs?: number;
  /** If it is set, there is no subscription, and this was charged today. */
  chargedUsd?: number;
}

export class Quota {
  /** It is not known until the agent's first request. */
  resetsAt?: number;
  /** How often the hook, or the status line, has read the quota. */
  readings = 0;
  readonly #weekResetsAt = Date.now() + 3.5 * DAY;
  #percent: number;
  #hasReset = false;
  #calls = 0;
  #refusedAt?: number;

  constructor(private readonly plan: QuotaPlan) {
    this.#percent = plan.percent;
  }

  /** Counts a model call. Gives `false` if the window is spent. */
  spend(): boolean {
    this.#start();
    if (++this.#calls === this.plan.spentBeforeCall) this.#percent = 100;
    if (this.#used() >= 100) {
      this.#refusedAt ??= Date.now();
      return false;
    }
    this.#percent += this.plan.perCall ?? 0;
    return true;
  }

  /** ZenMux's reply about the subscription. */
  read(): Response {
    this.readings++;
    const { outageMs = 0, chargedUsd } = this.plan;
    if (chargedUsd !== undefined) return success(null);
    if (Date.now() < (this.#refusedAt ?? 0) + outageMs) {
      return failure(503, "Down");
    }
    // A job that starts on a spent window makes no model call before the reset.
    if (this.plan.percent >= 100) this.#start();
    const now = Date.now();
    const used = Math.min(this.#used() / 100, 1);
    const resetsAt = this.resetsAt ?? now + this.plan.resetsInMs;
    const leftMs = resetsAt - now + (this.#hasReset ? 5 * HOUR : 0);
    const week = (this.plan.weekPercent ?? 7) / 100;
    const data = subscription(now, [used, leftMs], [
      week,
      this.#weekResetsAt - now,
    ]);
    const short = { ...data.quota_5_hour as object, max_flows: FLOWS };
    return success({ ...data, quota_5_hour: short });
  }

  #start(): void {
    this.resetsAt ??= Date.now() + this.plan.resetsInMs;
  }

  #used(): number {
    if (!this.#hasReset && Date.now() >= (this.resetsAt ?? Infinity)) {
      this.#hasReset = true;
      this.#percent = 0;
    }
    return this.#percent;
  }
}
