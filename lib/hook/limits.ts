import type { OpenSelection } from "../accounts/selection.ts";
import { reloadSetup } from "../config/load_config.ts";
import type { Env } from "../config/paths.ts";
import type { HookSettings } from "../config/types.ts";
import type { Account } from "../providers/account.ts";
import { budgetOf } from "../providers/table.ts";
import type { Threshold } from "../quota/threshold.ts";
import { HOUR } from "../time.ts";
import { paysUpToBudget } from "./billing.ts";

const DEFAULT_MAX_WAIT = 6 * HOUR;

/** When the hook pauses or stops an agent. */
export interface HookLimits {
  pauseAt: Threshold | null;
  stopAt: Threshold | null;
  maxWaitMs: number;
  /** The name of each setting as the user wrote it: as a flag, or a field. */
  names: { pauseAt: string; stopAt: string; maxWaitMs: string };
}

/** The limits that the command line gives. */
export interface LimitFlags extends HookSettings {
  /** The default of `setup`, which the user did not choose. */
  defaultPauseAt?: Threshold | null;
}

/** A flag wins over the config's `hook` section, and that over a default. */
export function limitsOf(
  flags: LimitFlags,
  config: HookSettings,
  accounts: Account[] = [],
): HookLimits {
  // A default pause would keep an agent from the budget that it was given.
  const usual = accounts.some(paysUpToBudget) ? null : flags.defaultPauseAt;
  const isFlag = (key: keyof HookSettings) => flags[key] !== undefined;
  const pauseAt = [flags.pauseAt, config.pauseAt, usual]
    .find((threshold) => threshold !== undefined);
  return {
    pauseAt: pauseAt ?? null,
    stopAt: (isFlag("stopAt") ? flags : config).stopAt ?? null,
    maxWaitMs: flags.maxWaitMs ?? config.maxWaitMs ?? DEFAULT_MAX_WAIT,
    names: {
      pauseAt: isFlag("pauseAt") ? "--pause-at" : "pause_at",
      stopAt: isFlag("stopAt") ? "--stop-at" : "stop_at",
      maxWaitMs: isFlag("maxWaitMs") ? "--max-wait" : "max_wait",
    },
  };
}

/** Whether `pause_at` or a budget gives the hook a reason to pause. */
export function hasPauseLimit(
  { pauseAt }: HookLimits,
  accounts: Account[],
): boolean {
  return pauseAt !== null || accounts.some(budgetOf);
}

/** The limits of one call, which follow the config while a pause lasts. */
export class LiveLimits {
  #hook: HookSettings;

  constructor(
    private readonly flags: LimitFlags,
    private readonly source: { selection: OpenSelection; env: Env },
  ) {
    this.#hook = source.selection.setup.hook;
  }

  get current(): HookLimits {
    return limitsOf(this.flags, this.#hook, this.source.selection.accounts);
  }

  /**
   * Reads the config again, and says whether a limit has changed. A new budget
   * is put into its account, from where the next status takes it.
   */
  async reload(): Promise<boolean> {
    const { selection: { setup, accounts }, env } = this.source;
    const again = await reloadSetup(setup, env);
    if (!again) return false;
    const describe = () =>
      JSON.stringify([this.current, accounts.map(budgetOf)]);
    const before = describe();
    this.#hook = again.hook;
    for (const account of accounts) {
      const same = again.accounts.find(({ name }) => name === account.name);
      if (same && account.provider === "zenmux") {
        account.budget = budgetOf(same);
      }
    }
    return describe() !== before;
  }
}
