/** The accounts that one config gives the hook, with their limits. */
import type { LoadedConfig } from "../config/types.ts";
import { messagesAbout } from "../config/warnings.ts";
import { contentOf, sourceFilesOf } from "../config/source_files.ts";
import {
  type Cached,
  type CachedOptions,
  openCached,
} from "../monitor/open_cached.ts";
import type { Account } from "../providers/account.ts";
import { budgetOf } from "../providers/table.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import type { Io } from "../runtime/io.ts";
import { digestOf, type WebStore } from "../store/web_store.ts";
import type { HookCall } from "./hook_call.ts";
import {
  isCoveredByPlan,
  type Limit,
  type LimitFacts,
  type LimitFlags,
  limitsFor,
  type LimitSources,
  type PlanFacts,
  spendsPlan,
} from "./limits.ts";
import { watchedAt } from "./watched_accounts.ts";

export interface WatchOptions extends CachedOptions {
  call: HookCall;
  flags: LimitFlags;
  store: WebStore;
}

/** An account as the agent's next call meets it. */
export interface Watched {
  /** It has only the windows that this call may spend. */
  status: AccountStatus;
  limits: Limit[];
}

export class Watch {
  readonly #filesText: string;

  constructor(readonly cached: Cached, readonly options: WatchOptions) {
    this.#filesText = this.#readFiles();
  }

  static async open(options: WatchOptions, io: Io): Promise<Watch> {
    const selecting = { ...options, ...watchedAt(options.call.server) };
    return new Watch(await openCached(selecting, io), options);
  }

  /** If the same file is missing now, that is an error. */
  reopen(io: Io): Promise<Watch> {
    const [source] = this.config.sources;
    if (source?.kind !== "file") return Watch.open(this.options, io);
    return Watch.open({ ...this.options, configPath: source.name }, io);
  }

  get accounts(): Account[] {
    return this.cached.selection.accounts;
  }

  get config(): LoadedConfig {
    return this.cached.selection.config;
  }

  get sources(): LimitSources {
    return { flags: this.options.flags, config: this.config.hook };
  }

  /** Whether an account has any window that this agent may spend. */
  get isWorthReading(): boolean {
    return this.accounts.some((account) =>
      spendsPlan(this.factsOf(account)) || budgetOf(account)
    );
  }

  factsOf(account: Account, status?: PlanFacts): LimitFacts {
    const { canStop, paysAsYouGo } = this.options.call;
    const isAccountKnown = this.accounts.length === 1;
    const agent = { canStop, paysAsYouGo, isAccountKnown };
    return { ...this.sources, account, status, agent };
  }

  /** The limits of all accounts for this reading, or before there is one. */
  limitsWith(reading?: PlanFacts): Limit[] {
    return this.accounts
      .flatMap((account) => limitsFor(this.factsOf(account, reading)));
  }

  /** Each account that has been read. */
  watched(): Watched[] {
    const { monitor } = this.cached;
    return this.accounts.filter((one) => monitor.statesOf(one))
      .map((account) => {
        const facts = this.factsOf(account, monitor.standingOf(account));
        const status = monitor.standingOf(account, {
          ignoresPlan: !spendsPlan(facts),
          ignoresBudget: isCoveredByPlan(facts),
        });
        return { status, limits: limitsFor(facts) };
      });
  }

  statuses(): AccountStatus[] {
    return this.watched().map(({ status }) => status);
  }

  /** Whether opening the config again could give another result. */
  isOutdated(): boolean {
    return this.#readFiles() !== this.#filesText;
  }

  /**
   * What may be wrong with the config, by a digest of each text. An account
   * without figures counts, because its key or its server may be mistyped.
   */
  async mistakes(): Promise<Map<string, string>> {
    const { monitor } = this.cached;
    const texts = messagesAbout(this.config, ["budget", "hook", "other"]);
    const needsFigures = this.limitsWith().length > 0;
    for (const account of needsFigures ? this.accounts : []) {
      const { quota, spending } = monitor.statesOf(account) ?? {};
      for (const [what, state] of Object.entries({ quota, spending })) {
        if (!state || state.lastGood) continue;
        texts.push(`The ${what} of "${account.name}" cannot be read`);
      }
    }
    const mistakes = new Map<string, string>();
    for (const text of texts) mistakes.set(await digestOf(text), text);
    return mistakes;
  }

  /** A mistake that this config has, and the earlier one did not. */
  async mistakeSince(earlier: Watch): Promise<string | undefined> {
    const known = await earlier.mistakes();
    return [...await this.mistakes()].find(([id]) => !known.has(id))?.[1];
  }

  #readFiles(): string {
    return JSON.stringify(sourceFilesOf(this.cached.selection).map(contentOf));
  }
}
