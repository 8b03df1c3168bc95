/** The one memory of what `alerts`, `watch` and `hook` have told. */
import type { OpenSelection } from "../accounts/selection.ts";
import { realPath } from "../config/paths.ts";
import { recordOf } from "../json.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import type { Clock } from "../runtime/clock.ts";
import { withLock } from "../store/lock.ts";
import { digestOf, type WebStore } from "../store/web_store.ts";
import {
  eventOf,
  type EventOptions,
  type QuotaEvent,
  type Told,
} from "./events.ts";
import { isSameReset, RANK } from "./findings.ts";

interface MemoryOptions {
  /** Without a store that works, the memory lasts as long as this process. */
  store?: WebStore;
  clock: Clock;
  /** The accounts that it is about. */
  selection?: OpenSelection;
  keepMs?: number;
}

/** Something that is said once, or once for each reset of a window. */
type Said = { what: string; resetsAt?: number | null };

export class Memory {
  /** A copy of the entries, for when there is no store that works. */
  readonly #inProcess = new Map<string, unknown>();
  readonly #changes = new Map<string, unknown>();

  private constructor(
    /** The name of the reader's own entry, and of each account's. */
    private readonly names: { own: string; accounts: Map<string, string> },
    private readonly options: MemoryOptions,
  ) {}

  /**
   * Opens the memory of one reader, such as a conversation. Only a digest of
   * the reader's name is stored.
   */
  static async open(
    kind: string,
    reader: string,
    options: MemoryOptions,
  ): Promise<Memory> {
    const nameOf = async (subject: unknown) =>
      `${kind}:${await digestOf([reader, subject])}`;
    const accounts = new Map<string, string>();
    const { accounts: selected = [], setup } = options.selection ?? {};
    for (const { name } of selected) {
      // An account is known by its name and its file's real path. Without a
      // file, it is known by its key.
      const source = realPath(setup?.files.get(name)) ??
        setup?.accounts.find((one) => one.name === name);
      accounts.set(name, `${await nameOf(source)}:${name}`);
    }
    return new Memory({ own: await nameOf(null), accounts }, options);
  }

  /**
   * Works out what to tell, tells it, and only then remembers it. `tell` gives
   * `false` if nobody got it. Runs that overlap take turns, so each thing is
   * told once.
   */
  async update<T>(
    decide: () => T,
    tell: (news: T) => boolean,
  ): Promise<boolean> {
    const { store, clock, keepMs } = this.options;
    this.#changes.clear();
    const news = decide();
    if (this.#changes.size === 0) return tell(news);

    const commit = () => {
      this.#changes.clear();
      if (!tell(decide())) return false;
      for (const [name, value] of this.#changes) {
        this.#inProcess.set(name, value);
        store?.write(name, value, keepMs);
      }
      store?.prune();
      return true;
    };
    if (!store) return commit();
    return await withLock(store, { subject: this.names.own, clock }, commit);
  }

  /**
   * Gives what is new about the accounts. With `forget`, all that is wrong
   * counts as new. Call it only inside `update`.
   */
  events(
    statuses: AccountStatus[],
    options: Omit<EventOptions, "now"> & { forget?: boolean } = {},
  ): QuotaEvent[] {
    const now = this.options.clock.now();
    return statuses.flatMap((status) => {
      const name = this.names.accounts.get(status.name)!;
      const stored = toldIn(this.#read(name));
      const before = options.forget ? { ...stored, findings: [] } : stored;
      const { event, told } = eventOf(before, status, { ...options, now });
      if (JSON.stringify(told) !== JSON.stringify(stored)) {
        this.#changes.set(name, told);
      }
      return event ?? [];
    });
  }

  /**
   * Says whether this has not been said yet, and notes that it now has. Call it
   * only inside `update`.
   */
  isNew(thing: Said): boolean {
    const said = [this.#read(this.names.own) ?? []].flat() as Said[];
    const isSaid = said.some(({ what, resetsAt }) =>
      what === thing.what && isSameReset(resetsAt, thing.resetsAt)
    );
    if (!isSaid) {
      this.#changes.set(this.names.own, [...said, thing]);
    }
    return !isSaid;
  }

  #read(name: string): unknown {
    const { store } = this.options;
    return this.#changes.get(name) ?? store?.read(name) ??
      (store?.works ? undefined : this.#inProcess.get(name));
  }
}

/** What an entry says has been told. Anything unknown counts as nothing. */
function toldIn(entry: unknown): Told {
  return isTold(entry) ? entry : { findings: oldFindingsIn(entry) };
}

function isTold(entry: unknown): entry is Told {
  return Array.isArray(recordOf(entry).findings);
}

/** Release 0.2 stored one `level` for an account, and two times. */
function oldFindingsIn(entry: unknown): Told["findings"] {
  const { level, unreadable, lowBalanceAt } = recordOf(recordOf(entry).told);
  const { window, severity, resetsAt, at } = recordOf(level);
  const failedAt = recordOf(unreadable).at;
  const findings: Told["findings"] = [];
  if (typeof window === "string" && typeof at === "number") {
    findings.push({
      topic: "window",
      rank: severity === "critical" ? RANK.critical : RANK.warning,
      window,
      resetsAt: typeof resetsAt === "number" ? resetsAt : null,
      at,
    });
  }
  if (typeof failedAt === "number") {
    findings.push({ topic: "read", rank: RANK.serious, at: failedAt });
  }
  if (typeof lowBalanceAt === "number") {
    findings.push({ topic: "balance", rank: RANK.warning, at: lowBalanceAt });
  }
  return findings;
}
