import { reloadHookSettings } from "../config/load_config.ts";
import type { Env } from "../config/paths.ts";
import type { HookSettings, Setup } from "../config/types.ts";
import type { Threshold } from "../quota/threshold.ts";
import { HOUR } from "../time.ts";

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
export function limitsOf(flags: LimitFlags, config: HookSettings): HookLimits {
  const isFlag = (key: keyof HookSettings) => flags[key] !== undefined;
  const pauseAt = [flags.pauseAt, config.pauseAt, flags.defaultPauseAt]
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

/** The limits of one call, which follow the config while a pause lasts. */
export class LiveLimits {
  current: HookLimits;

  constructor(
    private readonly flags: LimitFlags,
    private readonly source: { setup: Setup; env: Env },
  ) {
    this.current = limitsOf(flags, source.setup.hook);
  }

  /** Reads the config again, and says whether the limits have changed. */
  async reload(): Promise<boolean> {
    const hook = await reloadHookSettings(this.source.setup, this.source.env);
    const before = JSON.stringify(this.current);
    if (hook) this.current = limitsOf(this.flags, hook);
    return JSON.stringify(this.current) !== before;
  }
}
