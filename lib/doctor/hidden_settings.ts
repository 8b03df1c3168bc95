/** The flags of the hook that hide a different value in the config. */
import { lookUpNames } from "../accounts/match_names.ts";
import type { LoadedConfig } from "../config/types.ts";
import type { HookOptions } from "../hook/policy.ts";
import { type Threshold, thresholdText } from "../quota/threshold.ts";
import { roundSpan } from "../render/text/time.ts";

export function hiddenSettings(
  { flags: limits, names }: HookOptions,
  config: LoadedConfig,
): { flag: string; cause: string }[] {
  const { hook } = config;
  const pairs = {
    account: [accountsNamed(names, config).join(), accountInConfig(config)],
    "pause-at": [limits.pauseAt, hook.pauseAt].map(optionalLevel),
    "stop-at": [limits.stopAt, hook.stopAt].map(optionalLevel),
    "max-wait": [limits.maxWaitMs, hook.maxWaitMs]
      .map((ms) => ms === undefined ? undefined : roundSpan(ms)),
  };
  return Object.entries(pairs).flatMap(([flag, [inFlag, inConfig]]) => {
    if (!inFlag || !inConfig || isSameList(inFlag, inConfig)) return [];
    const field = flag.replace("-", "_");
    const cause =
      `The flag --${flag} ${inFlag} hides the config's ${field}, which is ${inConfig}`;
    return { flag, cause };
  });
}

export function levelText(limit: Threshold | null): string {
  return limit === null ? "off" : thresholdText(limit);
}

function optionalLevel(limit?: Threshold | null): string | undefined {
  return limit === undefined ? undefined : levelText(limit);
}

/** The hook's account in the config, if that names exactly one. */
export function accountInConfig(config: LoadedConfig): string | undefined {
  const { account } = config.hook;
  const names = accountsNamed(account ? [account] : [], config);
  return names.length === 1 ? names[0] : undefined;
}

/** The accounts that are meant. A name that matches none is left out. */
function accountsNamed(typed: string[], { accounts }: LoadedConfig): string[] {
  return lookUpNames(typed, accounts.map(({ name }) => name))
    .flatMap(([, match]) => match ?? []);
}

function isSameList(first: string, second: string): boolean {
  return first.split(",").sort().join() === second.split(",").sort().join();
}
