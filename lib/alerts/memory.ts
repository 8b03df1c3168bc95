/** The one memory of what `alerts`, `watch` and `hook` have told. */
import type { OpenSelection } from "../accounts/selection.ts";
import { realPath } from "../config/paths.ts";
import { isRecord } from "../json.ts";
import type { Standing } from "../quota/standing.ts";
import type { Clock } from "../runtime/clock.ts";
import { withLock } from "../store/lock.ts";
import {
  digestOf,
  type Entry,
  type RecordKind,
  type WebStore,
} from "../store/web_store.ts";
import { DAY } from "../time.ts";
import {
  eventOf,
  type EventOptions,
  type QuotaEvent,
  type Told,
} from "./events.ts";
import { isSameReset, TOPICS } from "./findings.ts";

/** Something that is said once, or once for each reset of a window. */
type Said = { what: string; resetsAt?: number | null };

/** What `alerts` has told of an account. A monthly cron job still finds it. */
export const TOLD_BY_ALERTS: RecordKind<Told> = {
  key: "alerts",
  lifetimeMs: 100 * DAY,
  isValid: isTold,
};

/** What the hook has told a conversation of an account. */
export const TOLD_BY_HOOK: RecordKind<Told> = {
  key: "conversation",
  lifetimeMs: 8 * DAY,
  isValid: isTold,
};

/** What else the hook has told a conversation. Its key names no account. */
const SAID: RecordKind<Said[]> = {
  key: "conversation",
  lifetimeMs: 8 * DAY,
  isValid: (stored): stored is Said[] =>
    Array.isArray(stored) && stored.every(isRecord),
};

interface MemoryOptions {
  /** Without a store that works, the memory lasts as long as this process. */
  store?: WebStore;
  clock: Clock;
  /** The accounts that it is about. */
  selection?: OpenSelection;
}

/** A record whose change is stored only after it has been told. */
class Draft<T> {
  change: T | undefined;
  /** A copy of the record, for when there is no store that works. */
  #inProcess: T | undefined;
  readonly #entry: Entry<T> | undefined;

  constructor(
    private readonly store: WebStore | undefined,
    kind: RecordKind<T>,
    ids: string[],
  ) {
    this.#entry = store?.entry(kind, ...ids);
  }

  read(): T | undefined {
    return this.change ?? this.#entry?.read() ??
      (this.store?.works ? undefined : this.#inProcess);
  }

  commit(): void {
    if (this.change === undefined) return;
    this.#inProcess = this.change;
    this.#entry?.write(this.change);
  }
}

interface Drafts {
  said: Draft<Said[]>;
  /** By the account's name. */
  told: Map<string, Draft<Told>>;
}

export class Memory {
  private constructor(
    private readonly lockSubject: string,
    private readonly drafts: Drafts,
    private readonly options: MemoryOptions,
  ) {}

  /**
   * Opens the memory of one reader, such as a conversation. Only a digest of
   * the reader's name is stored.
   */
  static async open(
    kind: RecordKind<Told>,
    reader: string,
    options: MemoryOptions,
  ): Promise<Memory> {
    const { store, selection } = options;
    const { accounts = [], config } = selection ?? {};
    const told: Drafts["told"] = new Map();
    for (const { name } of accounts) {
      // An account is known by its name and its file's real path. Without a
      // file, it is known by its key.
      const source = realPath(config?.files.get(name)) ??
        config?.accounts.find((one) => one.name === name);
      const ids = [await digestOf([reader, source]), name];
      told.set(name, new Draft(store, kind, ids));
    }
    const id = await digestOf([reader, null]);
    const said = new Draft(store, SAID, [id]);
    return new Memory(`${kind.key}:${id}`, { said, told }, options);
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
    const { store, clock } = this.options;
    const drafts = [this.drafts.said, ...this.drafts.told.values()];
    function decideAfresh(): T {
      for (const draft of drafts) draft.change = undefined;
      return decide();
    }
    const news = decideAfresh();
    if (drafts.every(({ change }) => change === undefined)) return tell(news);

    function commit(): boolean {
      if (!tell(decideAfresh())) return false;
      for (const draft of drafts) draft.commit();
      store?.prune();
      return true;
    }
    if (!store) return commit();
    return await withLock(store, { subject: this.lockSubject, clock }, commit);
  }

  /**
   * Gives what is new about the accounts. With `forget`, all that is wrong
   * counts as new. Call it only inside `update`.
   */
  events(
    standings: Standing[],
    options: Omit<EventOptions, "now"> & { forget?: boolean } = {},
  ): QuotaEvent[] {
    const now = this.options.clock.now();
    return standings.flatMap((standing) => {
      const draft = this.drafts.told.get(standing.name)!;
      const stored = draft.read() ?? { findings: [] };
      const before = options.forget ? { ...stored, findings: [] } : stored;
      const { event, told } = eventOf(before, standing, { ...options, now });
      if (JSON.stringify(told) !== JSON.stringify(stored)) draft.change = told;
      return event ?? [];
    });
  }

  /**
   * Says whether this has not been said yet, and notes that it now has. Call it
   * only inside `update`.
   */
  isNew(thing: Said): boolean {
    const said = this.drafts.said.read() ?? [];
    const isSaid = said.some(({ what, resetsAt }) =>
      what === thing.what && isSameReset(resetsAt, thing.resetsAt)
    );
    if (!isSaid) this.drafts.said.change = [...said, thing];
    return !isSaid;
  }
}

/** A record with a topic of another release is dropped, and not misread. */
function isTold(stored: unknown): stored is Told {
  return isRecord(stored) && Array.isArray(stored.findings) &&
    stored.findings.every((one) =>
      isRecord(one) && TOPICS.some((topic) => topic === one.topic)
    );
}
