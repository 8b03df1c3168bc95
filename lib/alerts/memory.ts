/** The one memory of what `alerts`, `watch` and `hook` have told. */
import { realPath } from "../config/paths.ts";
import type { Setup } from "../config/types.ts";
import type { Clock } from "../runtime/clock.ts";
import { withLock } from "../store/lock.ts";
import { digestOf, type WebStore } from "../store/web_store.ts";
import type { Told } from "./events.ts";
import { RANK } from "./findings.ts";

/** The entries while a change is worked out. What is set is stored once it is told. */
export interface Draft {
  get(name: string): unknown;
  set(name: string, value: unknown): void;
}

interface MemoryOptions {
  /** Without a store that works, the memory lasts as long as this process. */
  store?: WebStore;
  clock: Clock;
  /** Whose memory it is: the kind of reader, and which one. */
  kind: string;
  reader: string;
  keepMs?: number;
}

export class Memory {
  readonly #own = new Map<string, unknown>();

  constructor(private readonly options: MemoryOptions) {}

  /** The name of this reader's entry about something. It reveals neither. */
  async nameOf(subject: unknown): Promise<string> {
    const { kind, reader } = this.options;
    return `${kind}:${await digestOf([reader, subject])}`;
  }

  /** An account is known by its name and its file's real path, or else by its key. */
  async nameOfAccount(name: string, setup: Setup): Promise<string> {
    const account = setup.accounts.find((one) => one.name === name);
    const source = realPath(setup.files.get(name)) ?? account;
    return `${await this.nameOf(source)}:${name}`;
  }

  /**
   * Works out what to tell, tells it, and then stores the changes. `tell` gives
   * `false` if nobody got it. Runs that overlap take turns, so each thing is told once.
   */
  async update<T>(
    decide: (draft: Draft) => T,
    tell: (news: T) => boolean,
  ): Promise<boolean> {
    const { store, clock, keepMs } = this.options;
    const changes = new Map<string, unknown>();
    const get = (name: string) =>
      store?.read(name) ?? (store?.works ? undefined : this.#own.get(name));
    const set = (name: string, value: unknown) => {
      if (JSON.stringify(value) !== JSON.stringify(get(name))) {
        changes.set(name, value);
      }
    };
    const news = decide({ get, set });
    if (changes.size === 0) return tell(news);

    const commit = () => {
      changes.clear();
      if (!tell(decide({ get, set }))) return false;
      for (const [name, value] of changes) {
        this.#own.set(name, value);
        store?.write(name, value, keepMs);
      }
      store?.prune();
      return true;
    };
    if (!store) return commit();
    return await withLock(
      store,
      { subject: await this.nameOf(null), clock },
      commit,
    );
  }
}

/** What an entry says has been told. Release 0.2 stored one `level` for an account. */
export function toldIn(entry: unknown): Told {
  const { findings, told } = Object(entry);
  if (Array.isArray(findings)) return entry as Told;
  const { level, unreadable, lowBalanceAt: at } = Object(told);
  const rank = level?.severity === "critical" ? RANK.critical : RANK.warning;
  return {
    findings: [
      level?.window && { topic: "window", rank, ...level },
      unreadable && { topic: "read", rank: RANK.serious, at: unreadable.at },
      at && { topic: "balance", rank: RANK.warning, at },
    ].filter(Boolean),
  };
}
