import type { Transport } from "../client/send.ts";
import type { Account } from "../config/types.ts";
import type { Context } from "../context.ts";
import { failureOf } from "../errors.ts";
import { keyRefusal } from "../keys.ts";
import {
  type AccountStatus,
  accountStatus,
  creditStatus,
} from "../quota/account_status.ts";
import type { WarnAt } from "../quota/severity.ts";
import { inOrder } from "./in_order.ts";
import { minIntervalOf, observe, type Source } from "./observe.ts";
import { failedTrack, isDue, type Track, track, trusted } from "./track.ts";

export const MAX_PARALLEL = 8;

/** The accounts to read, and how to reach them. */
export interface Session<A extends Account = Account> {
  accounts: A[];
  warnAt: WarnAt;
  transport: Transport & { timeoutMs: number };
  /** How many accounts may be fetched at once. */
  concurrency: number;
}

interface MonitorOptions {
  /** The usual time between refreshes, from which a rate limit backs off. */
  intervalMs?: number;
  /** For how long a reading passes for current. By default, until the next is in. */
  freshMs?: number;
  /** Whether a ZenMux account that stands so is also asked for its credit. */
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

  constructor(
    private readonly session: Session,
    private readonly clock: Pick<Context, "now">,
    private readonly options: MonitorOptions = {},
  ) {}

  /** Looks at each account that is not on hold, and gives those accounts' names. */
  async refresh(): Promise<string[]> {
    const { accounts, concurrency } = this.session;
    const looks = inOrder(accounts, concurrency, async (account) => {
      const hasLooked = await this.#look({ account, subject: "quota" });
      const needsCredit = account.provider === "zenmux" &&
        this.options.needsCredit?.(this.#status(account));
      if (needsCredit) await this.#look({ account, subject: "credit" });
      else this.#tracks.credit.delete(account);
      return hasLooked ? [account.name] : [];
    });
    return (await Array.fromAsync(looks)).flat();
  }

  /** The present status of each account that has been looked at. */
  statuses(): AccountStatus[] {
    return this.session.accounts
      .filter((account) => this.#tracks.quota.has(account))
      .map((account) => this.#status(account));
  }

  async #look(source: Source): Promise<boolean> {
    const { session, clock, options: { intervalMs, shared } } = this;
    const tracks = this.#tracks[source.subject];
    const refusal = keyRefusal(source.account);
    if (refusal) {
      tracks.set(source.account, failedTrack(failureOf(refusal), clock.now()));
      return true;
    }
    const before = trusted(tracks.get(source.account) ?? null, clock.now());
    const isHeld = before !== null && !isDue(before, clock.now(), 0);
    const pacing = { intervalMs, minIntervalMs: minIntervalOf(source) };
    const next = isHeld ? before : await shared?.(source) ??
      track(await observe(source, session.transport, clock), before, pacing);
    tracks.set(source.account, next);
    return !isHeld;
  }

  #status(account: Account): AccountStatus {
    const { warnAt, transport } = this.session;
    const { intervalMs = 0, freshMs = intervalMs + transport.timeoutMs } =
      this.options;
    const moment = { now: this.clock.now(), warnAt, freshMs };
    const credit = this.#tracks.credit.get(account);
    return {
      ...accountStatus(account, this.#tracks.quota.get(account)!, moment),
      credit: credit && creditStatus(credit, moment),
    };
  }
}
