import type { Selection } from "../accounts/selection.ts";
import { failureOf } from "../errors.ts";
import { keyRefusal } from "../keys/key_problem.ts";
import type { Account } from "../providers/account.ts";
import type { Source } from "../providers/readers.ts";
import { PROVIDERS } from "../providers/table.ts";
import {
  type AccountStatus,
  accountStatus,
  creditStatus,
} from "../quota/account_status.ts";
import type { Clock } from "../runtime/clock.ts";
import { SECOND } from "../time.ts";
import { inOrder } from "./in_order.ts";
import { observe } from "./observe.ts";
import {
  afterJump,
  failedTrack,
  isDue,
  type Track,
  track,
} from "./poll_state.ts";

/** Time for the server to notice that a window has ended. */
const GRACE = 2 * SECOND;

interface MonitorOptions {
  /** The usual time between refreshes, from which a rate limit backs off. */
  intervalMs?: number;
  /** For how long a reading passes for current. By default, until the next is in. */
  freshMs?: number;
  /** Whether an account with this status is also asked for its balance, if it has one. */
  needsCredit?(status: AccountStatus): boolean;
  /** Gives the track that processes share, for the sources that it covers. */
  shared?(source: Source): Promise<Track> | undefined;
}

/** Keeps the latest word on each account, and asks no more often than it may. */
export class Monitor {
  readonly #tracks = {
    quota: new Map<Account, Track>(),
    credit: new Map<Account, Track>(),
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

  /** Looks at each account that is not on hold, and gives those accounts' names. */
  async refresh(): Promise<string[]> {
    const { accounts, concurrency } = this.selection;
    this.#now(); // This refresh answers any jump so far.
    this.#hasJumped = false;
    const looks = inOrder(accounts, concurrency, async (account) => {
      const hasLooked = await this.#look({ account, subject: "quota" });
      if (this.#needsCredit(account)) {
        await this.#look({ account, subject: "credit" });
      } else this.#tracks.credit.delete(account);
      return hasLooked ? [account.name] : [];
    });
    return (await Array.fromAsync(looks)).flat();
  }

  /** The present status of each account that has been looked at. */
  statuses(): AccountStatus[] {
    return this.selection.accounts
      .filter((account) => this.#tracks.quota.has(account))
      .map((account) => this.#status(account));
  }

  /**
   * Waits so long, or until a window resets or the clock jumps, as it does after
   * a suspend. `tick` hears each second of the time that is left.
   */
  async wait(ms: number, tick?: (leftMs: number) => void): Promise<void> {
    const { steady, sleep } = this.clock;
    const end = steady() + ms;
    for (let left = ms; left > 0; left = end - steady()) {
      tick?.(left);
      await sleep(Math.min(SECOND, left));
      const now = this.#now();
      const hasReset = [...this.#tracks.quota.values()].some((known) =>
        isDue(known, now - GRACE, Infinity)
      );
      if (hasReset || this.#hasJumped) return;
    }
  }

  /** The local time, with every track brought in line with it. */
  #now(): number {
    const now = this.clock.now();
    const jumpMs = now - this.clock.steady() - this.#offset;
    if (Math.abs(jumpMs) <= SECOND) return now;
    this.#offset += jumpMs;
    this.#hasJumped = true;
    for (const tracks of Object.values(this.#tracks)) {
      for (const [account, known] of tracks) {
        tracks.set(account, afterJump(known, jumpMs));
      }
    }
    return now;
  }

  async #look(source: Source): Promise<boolean> {
    const tracks = this.#tracks[source.subject];
    const [now, known] = [this.#now(), tracks.get(source.account)];
    if (known && !isDue(known, now, 0)) return false;
    const refusal = keyRefusal(source.account);
    const next = refusal
      ? failedTrack(failureOf(refusal), now)
      : await (this.options.shared?.(source) ?? this.#ask(source));
    this.#now(); // A jump meanwhile must move the older tracks, and not this one.
    tracks.set(source.account, next);
    return true;
  }

  #needsCredit(account: Account): boolean {
    const { needsCredit } = this.options;
    if (!needsCredit || !PROVIDERS[account.provider].hasBalance) return false;
    const status = this.#status(account);
    return !status.error && needsCredit(status);
  }

  async #ask(source: Source): Promise<Track> {
    const latest = await observe(source, this.selection.transport, this.clock);
    const pacing = {
      now: this.#now(),
      intervalMs: this.options.intervalMs,
      minIntervalMs: PROVIDERS[source.account.provider].minIntervalMs,
    };
    return track(
      latest,
      this.#tracks[source.subject].get(source.account),
      pacing,
    );
  }

  #status(account: Account): AccountStatus {
    const { warnAt, transport } = this.selection;
    const { intervalMs = 0, freshMs = intervalMs + transport.timeoutMs } =
      this.options;
    const moment = { now: this.#now(), warnAt, freshMs };
    const credit = this.#tracks.credit.get(account);
    const known = this.#tracks.quota.get(account)!;
    return {
      ...accountStatus(
        account,
        intervalMs ? withRestartAdvice(known) : known,
        moment,
      ),
      hasBalance: PROVIDERS[account.provider].hasBalance,
      credit: credit && creditStatus(credit, moment),
    };
  }
}

/** A command that keeps running has read its keys only once. */
function withRestartAdvice(known: Track): Track {
  const { error } = known.latest;
  // Nothing may follow a command in a message.
  if (error?.kind !== "auth" || error.message.includes("run: ")) return known;
  const message =
    `${error.message} (restart this command after you change the key)`;
  return {
    ...known,
    latest: { ...known.latest, error: { ...error, message } },
  };
}
