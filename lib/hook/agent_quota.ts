/** Reads an agent's quota, with as few requests as is safe. */
import { contentOf, sourceFilesOf } from "../config/source_files.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { cachedMonitor, withFileWait } from "../monitor/open_cached.ts";
import { isBudget, type Observation, type Window } from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import type { Io } from "../runtime/io.ts";
import type { WebStore } from "../store/web_store.ts";
import { MINUTE, SECOND } from "../time.ts";
import { RECENT_SPENDING } from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import {
  isBudgetAtStake,
  limitsEveryModel,
  planLimits,
  spendsPlan,
} from "./limits.ts";
import {
  configFilesOf,
  type HookOptions,
  loadPolicy,
  type Policy,
} from "./policy.ts";

/**
 * A reading is reused while no window can have reached its limit since. We
 * assume that agents spend at most this many Flows each second, and that calls
 * which are under way will still spend the reserve.
 */
const FLOWS_PER_SECOND = 3;
const RESERVED_FLOWS = 40;
const MAX_REUSE = MINUTE;

/** A window whose size is not known is taken to be as small as this. */
const ASSUMED_FLOWS = 100;

/** A server that did not answer in time is left alone for this long. */
const AFTER_TIMEOUT = 30 * SECOND;

interface Options extends HookOptions {
  call: HookCall;
  store: WebStore;
}

export class AgentQuota {
  readonly monitor: Monitor;
  readonly #sourcesText: string;
  readonly #openedAt: number;

  private constructor(
    readonly policy: Policy,
    private readonly options: Options & { configText: string },
    private readonly io: Io,
  ) {
    this.monitor = cachedMonitor(policy.selection, options, io);
    this.#sourcesText = textOf(sourceFilesOf(policy.selection));
    this.#openedAt = io.steady();
  }

  static async open(options: Options, io: Io): Promise<AgentQuota> {
    // This comes first, so that an edit during the load still shows as one.
    const configText = textOf(configFilesOf(options, io));
    const quiet = { ...io, warn() {} };
    const { agent: { canStop }, server, billing } = options.call;
    const seen = { canStop, server, billing };
    const policy = await loadPolicy(withFileWait(options), seen, quiet);
    return new AgentQuota(policy, {
      ...options,
      configText,
      readsCredit: "never",
    }, io);
  }

  /**
   * Opens it again if the config or a key file has changed. One that could not
   * be read, such as a silent pipe, is tried again each minute.
   */
  async reopened(): Promise<AgentQuota | undefined> {
    const { problem, account } = this.policy;
    const isDue = (problem ?? account?.problem) !== undefined &&
      this.io.steady() - this.#openedAt >= MINUTE;
    if (!isDue && !this.#isEdited()) return undefined;
    const quota = await AgentQuota.open(this.options, this.io);
    await quota.read();
    return quota;
  }

  /** Whether an account has any window that this agent may spend. */
  get isWorthReading(): boolean {
    const { selection, agent } = this.policy;
    return selection.accounts.some((account) =>
      spendsPlan(account, agent) || isBudgetAtStake(account, agent)
    );
  }

  /** Takes the cached reading, unless that is older than usual. */
  async read(): Promise<void> {
    if (this.isWorthReading) await this.monitor.refresh();
  }

  /** A reading that is younger than `sharedMs` will do, however full it is. */
  async readForDecision({ sharedMs }: { sharedMs: number }): Promise<void> {
    if (!this.isWorthReading) return;
    const { monitor, io } = this;
    await monitor.refresh((latest) => this.#reuseMs(latest, sharedMs));
    // One failed request is common, so a quick failure gets a second try.
    const hasJustFailed = monitor.standings().some((standing) =>
      standing.error?.isTransient &&
      !["rate_limit", "timeout"].includes(standing.error.kind) &&
      io.now() - (standing.askedAt + standing.latencyMs) <= SECOND
    );
    if (hasJustFailed) await monitor.refresh(0);
  }

  /** The accounts that were read, with the windows that the agent may spend. */
  standings(): Standing[] {
    const { monitor, policy: { selection, agent } } = this;
    const polled = selection.accounts.filter((one) => monitor.statesOf(one));
    return polled.map((account) => {
      const ignoresPlan = !spendsPlan(account, agent);
      const standing = monitor.standingOf(account, { ignoresPlan });
      if (isBudgetAtStake(account, agent, standing)) return standing;
      return monitor.standingOf(account, { ignoresPlan, ignoresBudget: true });
    });
  }

  /** For how long after its reply this observation will do for a decision. */
  #reuseMs(latest: Observation, sharedMs: number): number {
    const { error, reading, latencyMs } = latest;
    // The user's `--max-age` replaces our own rule, while the figure counts.
    const { maxAgeMs } = this.options;
    if (maxAgeMs !== undefined) {
      const isSpending = reading?.windows.some(isBudget);
      return isSpending ? Math.min(maxAgeMs, RECENT_SPENDING) : maxAgeMs;
    }
    if (!reading) return error?.kind === "timeout" ? AFTER_TIMEOUT : sharedMs;
    const times = reading.windows.filter(limitsEveryModel).map((window) =>
      leastTimeTo(this.#lowestLevel(window), window) - latencyMs
    );
    return Math.max(sharedMs, Math.min(MAX_REUSE, ...times));
  }

  /** The lowest percentage of this window at which a decision can change. */
  #lowestLevel({ name }: Window): number {
    const { selection, agent } = this.policy;
    const levels = planLimits(this.policy, name).map(({ percent }) => percent);
    // A subscription's calls may cost money once a window is spent.
    const hasBudgetToCome = agent.billing === "subscription" &&
      selection.accounts.some((account) => isBudgetAtStake(account, agent));
    return Math.min(...levels, hasBudgetToCome ? 100 : Infinity);
  }

  #isEdited(): boolean {
    const { options, policy, io } = this;
    return textOf(configFilesOf(options, io)) !== options.configText ||
      textOf(sourceFilesOf(policy.selection)) !== this.#sourcesText;
  }
}

/** A text that changes when one of the files does. */
function textOf(paths: string[]): string {
  return JSON.stringify(paths.map(contentOf));
}

/** In ms. It is 0 or less for a window that is near that percentage. */
function leastTimeTo(percent: number, window: Window): number {
  const { usedRatio, capacity = ASSUMED_FLOWS } = window;
  const flowsLeft = (percent / 100 - (usedRatio ?? 1)) * capacity;
  return (flowsLeft - RESERVED_FLOWS) / FLOWS_PER_SECOND * SECOND;
}
