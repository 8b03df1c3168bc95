import type { Selection } from "../accounts/selection.ts";
import { unsentKeyError } from "../client/unsent_key_error.ts";
import { failureOf } from "../errors.ts";
import type { Account } from "../providers/account.ts";
import { budgetOf, PROVIDERS } from "../providers/table.ts";
import type { Money, Observations } from "../quota/reading.ts";
import {
  type Known,
  type Standing,
  standingOf,
  type Viewpoint,
} from "../quota/standing.ts";
import type { Source } from "../readers/reader_of.ts";
import type { Clock } from "../runtime/clock.ts";
import { SECOND } from "../time.ts";
import { inOrder } from "./in_order.ts";
import {
  afterClockJump,
  type AgeLimit,
  failedState,
  isDue,
  minIntervalOf,
  nextState,
  observe,
  type PollState,
  retryAfterOf,
} from "./poll_state.ts";

/** Time for the server to notice that a window has ended. */
const GRACE = 2 * SECOND;

interface MonitorOptions {
  /** The usual time between refreshes, from which a rate limit backs off. */
  intervalMs?: number;
  /**
   * Whether someone is waiting for quota. If so, the next poll comes as soon as
   * `Retry-After` allows.
   */
  isWaiting?: boolean;
  /**
   * For how long a reading counts as current. By default, until the next one
   * arrives.
   */
  freshMs?: number;
  /** Whether an account's credit is read where it pays, or has a minimum. */
  showsCredit?: boolean;
  /** Whether it is read for some other reason. */
  needsCredit?(standing: Standing): boolean;
  /** A minimum that replaces each account's own. */
  minBalance?: Money[];
  /**
   * Gives the state from the cache, or `undefined` for a source that is not
   * cached.
   */
  fromCache?(source: Source, maxAge?: AgeLimit): Promise<PollState> | undefined;
}

/**
 * Keeps each account's latest state, and polls no more often than is allowed.
 */
export class Monitor {
  readonly #states = {
    quota: new Map<Account, PollState>(),
    credit: new Map<Account, PollState>(),
    spending: new Map<Account, PollState>(),
  };

  /** How far the time of day is ahead of the steady clock. */
  #offset: number;
  #hasJumped = false;

  constructor(
    private readonly selection: Selection,
    private readonly clock: Clock,
    private readonly options: MonitorOptions = {},
  ) {
    this.#offset = clock.now() - clock.steady();
  }

  /**
   * Polls each account that is not in a cooldown, and gives those accounts'
   * names. With `maxAge`, a cached state is used only if it is younger than
   * that. Spending has a cooldown of a minute, which `maxAge` cannot shorten.
   */
  async refresh(maxAge?: AgeLimit): Promise<string[]> {
    const { accounts, concurrency } = this.selection;
    this.#now(); // This refresh deals with any clock jump so far.
    this.#hasJumped = false;
    const polls = inOrder(accounts, concurrency, async (account) => {
      const [wasPolled] = await Promise.all([
        this.#poll({ account, subject: "quota" }, maxAge),
        this.#pollSpending(account, maxAge),
      ]);
      if (this.#needsCredit(account)) {
        await this.#poll({ account, subject: "credit" });
      } else this.#states.credit.delete(account);
      return wasPolled ? [account.name] : [];
    });
    return (await Array.fromAsync(polls)).flat();
  }

  /** The present standing of each account that has been polled. */
  standings(viewpoint?: Viewpoint): Standing[] {
    return this.selection.accounts
      .filter((account) => this.#states.quota.has(account))
      .map((account) => this.standingOf(account, viewpoint));
  }

  /** The state of each request for an account, if it has been polled. */
  statesOf(account: Account): Known | undefined {
    const quota = this.#states.quota.get(account);
    const credit = this.#states.credit.get(account);
    const spending = this.#states.spending.get(account);
    return quota && { quota, credit, spending };
  }

  /**
   * Waits so long, or until a window resets or the clock jumps, as it does
   * after a suspend. `tick` is called each second with the time that is left,
   * and can end the wait by giving `true`.
   */
  async wait(
    ms: number,
    tick?: (leftMs: number) => void | Promise<boolean>,
  ): Promise<void> {
    const { steady, sleep } = this.clock;
    const end = steady() + ms;
    for (let left = ms; left > 0; left = end - steady()) {
      if (await tick?.(left)) return;
      await sleep(Math.min(SECOND, left));
      const now = this.#now();
      const isReady = [...this.#states.quota.values()].some((known) =>
        this.options.isWaiting && retryAfterOf(known.latest)
          ? isDue(known, now, 0)
          : isDue(known, now - GRACE, Infinity)
      );
      const isNewDay = [...this.#states.spending.values()]
        .some((known) => isDue(known, now - GRACE, Infinity));
      if (isReady || isNewDay || this.#hasJumped) return;
    }
  }

  /** The local time. If the clock has jumped, it first adjusts every state. */
  #now(): number {
    const now = this.clock.now();
    const jumpMs = now - this.clock.steady() - this.#offset;
    if (Math.abs(jumpMs) <= SECOND) return now;
    this.#offset += jumpMs;
    this.#hasJumped = true;
    for (const states of Object.values(this.#states)) {
      for (const [account, known] of states) {
        states.set(account, afterClockJump(known, jumpMs));
      }
    }
    return now;
  }

  async #poll(source: Source, maxAge?: AgeLimit): Promise<boolean> {
    const states = this.#states[source.subject];
    const now = this.#now();
    const known = states.get(source.account);
    if (known && !isDue(known, now, 0)) return false;
    const keyError = unsentKeyError(source.account);
    const next = keyError
      ? failedState(failureOf(keyError), now)
      : await (this.options.fromCache?.(source, maxAge) ??
        this.#request(source));
    // A clock jump meanwhile must move the older states, and not this one.
    this.#now();
    // The cache discards a reading when the clock is set back, but ours was
    // adjusted.
    const lastGood = next.lastGood ?? states.get(source.account)?.lastGood ??
      null;
    states.set(source.account, { ...next, lastGood });
    return true;
  }

  async #pollSpending(account: Account, maxAge?: AgeLimit): Promise<void> {
    if (budgetOf(account)) {
      await this.#poll({ account, subject: "spending" }, maxAge);
    } else this.#states.spending.delete(account);
  }

  #needsCredit(account: Account): boolean {
    if (!PROVIDERS[account.provider].hasBalance) return false;
    const { needsCredit, showsCredit } = this.options;
    const standing = this.standingOf(account);
    if (standing.error) {
      // Credit that is on show stays there, with its age.
      return showsCredit === true && standing.needsCredit &&
        standing.ageMs !== null;
    }
    return showsCredit && standing.needsCredit ||
      needsCredit?.(standing) === true;
  }

  async #request(source: Source): Promise<PollState> {
    const { transport } = this.selection;
    const states = this.#states[source.subject];
    const before = states.get(source.account);
    const latest = await observe(source, { transport, before }, this.clock);
    // A clock jump meanwhile has replaced the state, so it is looked up again.
    return nextState(latest, states.get(source.account), {
      intervalMs: this.options.intervalMs,
      isWaiting: this.options.isWaiting && source.subject !== "spending",
      minIntervalMs: minIntervalOf(source),
      now: this.#now(),
    });
  }

  /** The present standing of an account that has been polled. */
  standingOf(account: Account, viewpoint?: Viewpoint): Standing {
    const { warnAt, transport } = this.selection;
    const { minBalance, intervalMs = 0 } = this.options;
    const freshMs = this.options.freshMs ?? intervalMs + transport.timeoutMs;
    const moment = { now: this.#now(), warnAt, freshMs, minBalance };
    const known = this.statesOf(account)!;
    if (intervalMs) known.quota = withRestartAdvice(known.quota);
    return standingOf(account, known, { ...moment, ...viewpoint });
  }
}

/** A command that keeps running has read its keys only once. */
function withRestartAdvice(known: Observations): Observations {
  const { error } = known.latest;
  // If the message ends with a command to paste, nothing may follow it.
  if (error?.kind !== "auth" || error.command) return known;
  const message =
    `${error.message} (restart this command after you change the key)`;
  return {
    ...known,
    latest: { ...known.latest, error: { ...error, message } },
  };
}
