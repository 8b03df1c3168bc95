/** Which account an agent's hook watches, at which limits, and who set them. */
import { lookUpNames } from "../accounts/match_names.ts";
import type { Agent } from "../agents/agent.ts";
import { duration, threshold } from "../cli/amounts.ts";
import { loadSetup } from "../config/load_config.ts";
import type { HookSettings, Setup } from "../config/types.ts";
import { ConfigError, messageOf, UsageError } from "../errors.ts";
import { type HookLimits, type LimitFlags, limitsOf } from "../hook/limits.ts";
import { accountsOfServer } from "../hook/watched_accounts.ts";
import { shellWord } from "../plain_text.ts";
import { type Threshold, thresholdText } from "../quota/threshold.ts";
import type { AgentReport, Problem, Setting } from "../render/doctor.ts";
import { roundSpan } from "../render/text/time.ts";
import type { Io } from "../runtime/io.ts";
import { flagValues } from "../setup/command_line.ts";
import { configFile } from "./examine_accounts.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";

export interface SettingsReport {
  settings: AgentReport["settings"];
  /** It is absent if the flags or the config cannot be read. */
  limits?: HookLimits;
  configFile: string;
  /** The variable that holds a watched account's key, if one does. */
  keyVariable?: string;
  /** The hook's flags, with what `setup` would refuse put right. */
  validArgs: string[];
  problems: Problem[];
}

export async function examineSettings(
  agent: Agent,
  args: string[],
  io: Io,
): Promise<SettingsReport> {
  const path = flagValues(args, "config").at(-1);
  const file = configFile(path, io);
  const typed = withoutFlag(args, "default-pause-at");
  const report = { settings: null, configFile: file, validArgs: typed };
  try {
    const flags = limitsInArguments(args);
    const setup = await loadSetup(path, {
      env: io.env,
      usedAccounts: () => [],
    });
    return {
      ...report,
      ...examine(setup, { agent, args: typed, flags, file }),
    };
  } catch (error) {
    if (error instanceof UsageError) {
      const command = `zenmux-usage setup ${agent.name}`;
      const problems = [problemFixedBy(error.message, { command })];
      return { ...report, validArgs: [], problems };
    }
    if (!(error instanceof ConfigError)) throw error;
    // A fault of the usual config is reported with the accounts.
    const problems = path ? [problemInFile(messageOf(error), file)] : [];
    return { ...report, problems };
  }
}

function limitsInArguments(args: string[]): LimitFlags {
  function read<T>(
    name: string,
    parse: (text: string, name: string, warn: () => void) => T,
  ): T | undefined {
    const text = flagValues(args, name).at(-1);
    return text === undefined ? undefined : parse(text, name, () => {});
  }
  return {
    account: flagValues(args, "account").join(",") || undefined,
    pauseAt: read("pause-at", threshold),
    defaultPauseAt: read("default-pause-at", threshold),
    stopAt: read("stop-at", threshold),
    maxWaitMs: read("max-wait", duration("0s")),
  };
}

interface Context {
  agent: Agent;
  args: string[];
  flags: LimitFlags;
  file: string;
}

function examine(
  { accounts: all, hook, keys }: Setup,
  { agent, args, flags, file }: Context,
): Omit<SettingsReport, "configFile"> {
  const limits = limitsOf(flags, hook);
  const typed = flags.account ?? hook.account;
  const names = all.map(({ name }) => name);
  const matches = lookUpNames(typed ? [typed] : [], names);
  const [unknown] = matches.find(([, match]) => match === undefined) ?? [];
  const named = all.filter(({ name }) =>
    matches.some(([, one]) => one === name)
  );
  const watched = unknown ? [] : accountsOfServer("unknown", { named, all });

  const isUnclear = unknown !== undefined && flags.account !== undefined ||
    watched.length > 1;
  // We never choose among several accounts, so the user fills in the name.
  const choice = ["--account", names.length === 1 ? names.join() : "NAME"];
  const validArgs = isUnclear
    ? [...withoutFlag(args, "account"), ...choice]
    : args;
  const command = ["zenmux-usage", "setup", agent.name, ...validArgs]
    .map(shellWord).join(" ");
  const problems: Problem[] = [];
  if (unknown !== undefined) {
    const cause = `names no account: "${unknown}". Use one of: ${
      names.join(", ")
    }`;
    problems.push(
      flags.account
        ? problemFixedBy(`--account ${cause}`, { command })
        : problemInFile(`hook.account ${cause}`, file),
    );
  } else if (watched.length > 1 && limits.pauseAt !== null) {
    const cause =
      "The hook does not pause, because it watches several accounts";
    problems.push(problemFixedBy(cause, { lead: "To name one", command }));
  }

  function setting(key: keyof HookSettings, value: string): Setting {
    if (flags[key] !== undefined) return { value, from: "flag" };
    return { value, from: hook[key] === undefined ? "default" : "config" };
  }
  const level = (limit: Threshold | null) =>
    limit === null ? "off" : thresholdText(limit);
  const watchedNames = watched.map(({ name }) => name);
  const settings = {
    account: setting("account", watchedNames.join(", ") || "none"),
    pause_at: setting("pauseAt", level(limits.pauseAt)),
    stop_at: setting("stopAt", level(limits.stopAt)),
    max_wait: setting("maxWaitMs", roundSpan(limits.maxWaitMs)),
  };
  const keyVariable = watchedNames.map((name) => keys.get(name)?.from)
    .find((from) => from?.kind === "variable")?.name;
  return { settings, limits, keyVariable, validArgs, problems };
}

function withoutFlag(args: string[], name: string): string[] {
  return args.filter((arg, index) =>
    arg.split("=")[0] !== `--${name}` && args[index - 1] !== `--${name}`
  );
}
