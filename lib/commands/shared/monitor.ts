import type { Account } from "../../config/types.ts";
import type { Context } from "../../context.ts";
import {
  type AccountStatus,
  accountStatus,
} from "../../quota/account_status.ts";
import { type Track, track } from "../../quota/track.ts";
import { inOrder } from "./in_order.ts";
import { minIntervalOf, observe } from "./observe.ts";
import type { Session } from "./session.ts";

/** Keeps the latest word on each account, and asks no more often than it may. */
export class Monitor {
  readonly #tracks = new Map<Account, Track>();

  constructor(
    private readonly session: Session,
    private readonly context: Context,
    /** The usual time between refreshes, from which a rate limit backs off. */
    private readonly intervalMs = 0,
  ) {}

  /** Looks at each account that is not on hold, and gives those accounts' names. */
  async refresh(): Promise<string[]> {
    const { accounts, concurrency, transport } = this.session;
    const { now } = this.context;
    const due = accounts
      .filter((account) =>
        (this.#tracks.get(account)?.holdUntil ?? 0) <= now()
      );
    return await Array.fromAsync(inOrder(due, concurrency, async (account) => {
      const latest = await observe(account, transport, now);
      this.#tracks.set(
        account,
        track(latest, this.#tracks.get(account), {
          intervalMs: this.intervalMs,
          minIntervalMs: minIntervalOf(account),
        }),
      );
      return account.name;
    }));
  }

  /** The present status of each account that has been looked at. */
  statuses(): AccountStatus[] {
    const { accounts, config, transport } = this.session;
    const moment = {
      now: this.context.now(),
      warnAt: config.warnAt,
      freshMs: this.intervalMs + transport.timeoutMs,
    };
    return accounts.flatMap((account) => {
      const known = this.#tracks.get(account);
      return known ? accountStatus(account, known, moment) : [];
    });
  }
}
