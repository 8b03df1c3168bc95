/**
 * Keeps a mistake in the config from ending a pause or a stop.
 *
 * While an agent is at a limit, the hook stores the settings and the readings
 * that gave that limit, but no key. If a later call finds a new mistake in the
 * config, it can decide with those, as it would during an outage. The record
 * belongs to the hook's command line and not to a conversation, because a
 * script may start a new conversation for each job.
 */
import { configPaths } from "../config/paths.ts";
import { emptyConfig } from "../config/config_of_key.ts";
import type { HookSettings } from "../config/types.ts";
import { isRecord, isTextList } from "../json.ts";
import { type AccountStates, Monitor } from "../monitor/monitor.ts";
import { isPollState } from "../monitor/poll_state.ts";
import type { Account, ZenMuxAccount } from "../providers/account.ts";
import type { WarnAt } from "../quota/severity.ts";
import type { Io } from "../runtime/io.ts";
import { digestOf, type Entry, type RecordKind } from "../store/web_store.ts";
import { DAY, MINUTE } from "../time.ts";
import { Watch, type WatchOptions } from "./watch.ts";

/** The fields of an account on which its limits depend. */
type AccountFields =
  & Pick<Account, "name" | "provider">
  & Pick<ZenMuxAccount, "extraUsage" | "budget">;

interface StoredWatch {
  hook: HookSettings;
  warnAt: WarnAt;
  accounts: { fields: AccountFields; states: AccountStates }[];
  /** The digests of the mistakes that this config had already. */
  mistakes: string[];
}

const LAST_LIMIT: RecordKind<StoredWatch> = {
  key: "limited",
  lifetimeMs: 31 * DAY,
  isValid: (stored): stored is StoredWatch =>
    isRecord(stored) && isRecord(stored.hook) && isTextList(stored.mistakes) &&
    Array.isArray(stored.accounts) && stored.accounts.every(isStoredAccount),
};

const WITHOUT_KEY = {
  apiKey: "",
  headers: {},
  problem: { cause: "the config has a mistake", fix: "Correct it" },
};

export class LastLimit {
  private constructor(
    private readonly entry: Entry<StoredWatch>,
    private readonly options: WatchOptions,
    private readonly io: Io,
  ) {}

  static async open(options: WatchOptions, io: Io): Promise<LastLimit> {
    const { call: { agent, server, paysAsYouGo }, store } = options;
    const id = await digestOf([
      agent.name,
      server,
      paysAsYouGo,
      [...io.typedFlags].sort(),
      configPaths(io.optionalEnv),
    ]);
    return new LastLimit(store.entry(LAST_LIMIT, id), options, io);
  }

  get exists(): boolean {
    return this.entry.read() !== undefined;
  }

  async remember(watch: Watch): Promise<void> {
    if (watch instanceof RecalledWatch) return;
    const { hook, warnAt } = watch.config;
    const accounts = watch.accounts.flatMap((account) => {
      const states = watch.cached.monitor.statesOf(account);
      return states ? { fields: fieldsOf(account), states } : [];
    });
    const mistakes = [...(await watch.mistakes()).keys()];
    this.entry.write({ hook, warnAt, accounts, mistakes });
  }

  forget(): void {
    if (this.exists) this.entry.remove();
  }

  /** The watch with which an agent was last at a limit, if one still may be. */
  recall(): Watch | undefined {
    const stored = this.entry.read();
    return stored && new RecalledWatch(stored, this.options, this.io);
  }
}

/** A watch that has only the stored readings, and can make no request. */
class RecalledWatch extends Watch {
  readonly #mistakes: string[];

  constructor(stored: StoredWatch, options: WatchOptions, io: Io) {
    const { hook, warnAt } = stored;
    const states = new Map<Account, AccountStates>(
      stored.accounts.map((one) => [
        { ...one.fields, ...WITHOUT_KEY },
        one.states,
      ]),
    );
    const accounts = [...states.keys()];
    const selection = {
      accounts,
      config: { ...emptyConfig(), accounts, hook },
      warnAt,
      transport: { timeoutMs: options.timeoutMs },
      concurrency: 1,
    };
    const monitor = new Monitor(selection, io, { freshMs: MINUTE });
    for (const [account, known] of states) monitor.restore(account, known);
    super({ monitor, selection, store: options.store }, options);
    this.#mistakes = stored.mistakes;
  }

  override isOutdated(): boolean {
    return true;
  }

  override mistakes(): Promise<Map<string, string>> {
    return Promise.resolve(new Map(this.#mistakes.map((id) => [id, ""])));
  }
}

function fieldsOf(account: Account): AccountFields {
  const { name, provider } = account;
  if (provider !== "zenmux") return { name, provider };
  const { extraUsage, budget } = account;
  return { name, provider, extraUsage, budget };
}

function isStoredAccount(stored: unknown): boolean {
  if (!isRecord(stored) || !isRecord(stored.states)) return false;
  const { quota, spending = quota } = stored.states;
  return isRecord(stored.fields) && isPollState(quota) && isPollState(spending);
}
