/** The hook's flags, which `setup` and `hook --setup` pass on to an agent. */
import type { Billing } from "../../agents/agent_server.ts";
import { AGENTS } from "../../agents/table.ts";
import { duration, threshold } from "../../cli/amounts.ts";
import { argumentsOf, type Flags, type FlagValues } from "../../cli/command.ts";
import { absolutePath } from "../../config/paths.ts";
import { UsageError } from "../../errors.ts";
import { DEFAULT_PAUSE_ARGS } from "../../hook/limits.ts";
import type { HookOptions } from "../../hook/policy.ts";
import type { Io } from "../../runtime/io.ts";
import { CACHED, cachedOptions } from "./accounts.ts";

export const HOOK = {
  "pause-at": {
    value: "PERCENT",
    help: "Pause the agent when a window reaches this: 95, 5h=95,7d=99 or off",
    parse: threshold,
  },
  "max-wait": {
    value: "DURATION",
    help: "Do not pause for longer than this (default: 6h)",
    parse: duration("0s"),
  },
  "stop-at": {
    value: "PERCENT",
    help: "Stop the agent when a window reaches this",
    parse: threshold,
  },
  "pay-as-you-go": {
    help: "The agent has a pay-as-you-go key, so only a budget limits it",
  },
  subscription: {
    help:
      "The agent has a subscription's key, so a budget limits only Extra Usage",
  },
  ...CACHED,
  "max-age": {
    ...CACHED["max-age"],
    help: "Reuse a reading for this long, even near a limit",
  },
  timeout: {
    ...CACHED.timeout,
    help: "The time limit for requests. A decision gives them at least 10s",
  },
} as const satisfies Flags;

/** The hook's flags that `setup` chooses, and does not take from the user. */
export const CHOSEN_BY_SETUP = {
  agent: {
    choices: AGENTS.map(({ name }) => name),
    help: "The agent that runs the hook (default: guess it from the input)",
  },
  "default-pause-at": {
    value: "PERCENT",
    help: "Like --pause-at, but the config's pause_at wins over it",
    parse: threshold,
  },
} as const satisfies Flags;

export function hookOptions(
  flags: FlagValues<typeof HOOK> & Partial<FlagValues<typeof CHOSEN_BY_SETUP>>,
): HookOptions {
  return {
    ...cachedOptions(flags),
    flags: {
      defaultPauseAt: flags["default-pause-at"],
      pauseAt: flags["pause-at"],
      stopAt: flags["stop-at"],
      maxWaitMs: flags["max-wait"],
    },
    billing: billingOf(flags),
  };
}

function billingOf(flags: FlagValues<typeof HOOK>): Billing {
  if (flags["pay-as-you-go"]) return "pay_as_you_go";
  return flags.subscription ? "subscription" : "unknown";
}

/**
 * The flags as they were typed, with the agent's name and our default pause,
 * and the time limits that follow from them.
 */
export function hookArguments(
  agentName: string,
  flags: FlagValues<typeof HOOK>,
  io: Io,
): { args: string[]; timeoutMs: number; maxWaitMs?: number } {
  if (flags["api-key"]) {
    throw new UsageError(
      "--api-key cannot go into an agent's settings",
      "Put the key in the config file",
    );
  }
  if (flags["pay-as-you-go"] && flags.subscription) {
    throw new UsageError(
      "--pay-as-you-go cannot go with --subscription",
      "Keep the one that says what the agent's key is",
    );
  }
  const typed = new Map(io.typedFlags);
  // The agent runs the hook in another folder.
  if (flags.config) typed.set("config", [absolutePath(flags.config, io.env)]);
  typed.set("agent", [agentName]);
  const args = [...argumentsOf(typed, { ...HOOK, ...CHOSEN_BY_SETUP }).values()]
    .flat();
  // The default is always written, because the config may lose its own limits.
  if (!typed.has("default-pause-at")) args.push(...DEFAULT_PAUSE_ARGS);
  return { args, timeoutMs: flags.timeout, maxWaitMs: flags["max-wait"] };
}
