/** Which account an agent's hook watches, at which limits, and who set them. */
import { matchNames } from "../accounts/match_names.ts";
import type { Agent } from "../agents/agent.ts";
import { type AgentServer, serverAt } from "../agents/agent_server.ts";
import { sourceFilesOf } from "../config/source_files.ts";
import type { LoadedConfig } from "../config/types.ts";
import { messagesAbout } from "../config/warnings.ts";
import { messageOf, UnknownAccountError, UsageError } from "../errors.ts";
import type { LastCall } from "../hook/last_call.ts";
import { chosen, limitsFor, maxWaitOf } from "../hook/limits.ts";
import {
  ACCOUNT_VARIABLE,
  type HookOptions,
  loadPolicy,
  type Policy,
  withAccountVariable,
} from "../hook/policy.ts";
import { flagWithValue } from "../plain_text.ts";
import type { Standing } from "../quota/standing.ts";
import type { Threshold } from "../quota/threshold.ts";
import type { AgentReport, Problem, Setting } from "../render/doctor_report.ts";
import { roundSpan } from "../render/text/time.ts";
import type { Io } from "../runtime/io.ts";
import { configFile } from "./examine_accounts.ts";
import {
  accountInConfig,
  hiddenSettings,
  levelText,
} from "./hidden_settings.ts";
import { problemInFile } from "./problems.ts";
import type { Readings } from "./readings.ts";

/** A command line of the hook, as the hook itself reads it. */
export interface HookFlags {
  typed: Io["typedFlags"];
  /** Why a flag is wrong. The other fields then leave out the wrong flags. */
  error?: string;
  options: HookOptions;
  /** The arguments for each flag that `setup` takes too, by the flag's name. */
  forSetup: Map<string, string[]>;
}

export interface SettingsReport {
  /** It is `null` if the config cannot be read. */
  settings: AgentReport["settings"];
  /** It is absent if the flags depend on the agent's shell. */
  policy?: Policy;
  /** One for each of the policy's accounts. It is absent if it was not read. */
  standings: (Standing | undefined)[];
  configFile: string;
  /** The files from which the hook reads its accounts and keys. */
  sourceFiles: string[];
  /** The variable that holds a watched account's key, if one does. */
  keyVariable?: string;
  /** Whether a flag, or the name of the account, is wrong. */
  hasWrongValue: boolean;
  /** What is wrong with the flags. `setup` with `setupArgs` corrects it all. */
  flagFaults: string[];
  setupArgs: string[];
  /** The words before that command, if it holds a guess. */
  lead?: string;
  /** What is wrong with the config. */
  problems: Problem[];
}

interface Subject {
  agent: Agent;
  flags: HookFlags;
  /** It shows which server the agent calls, and how it pays. */
  lastCall?: LastCall;
  readings: Readings;
}

export async function examineSettings(
  { agent: { canStop }, flags, lastCall, readings }: Subject,
  io: Io,
): Promise<SettingsReport> {
  const quiet = { ...io, warn() {} };
  const billing = lastCall?.billing ?? "unknown";
  const load = (options: HookOptions, server: AgentServer) =>
    loadPolicy(options, { canStop, billing, server }, quiet);
  // `setup` knows neither the agent's server nor the variable.
  const forSetup = await load(flags.options, "unknown");
  const options = withAccountVariable(flags.options, io);
  const atServer = await load(options, serverAt(lastCall?.origin ?? ""));
  const isIdle = atServer.selection.accounts.length === 0 && !atServer.problem;
  const policy = isIdle ? await load(options, "unknown") : atServer;

  const { selection, problem } = policy;
  const { config, accounts } = selection;
  const file = configFile(options.configPath, io);
  const standings = await readings.of(selection);
  const accountFrom = options === flags.options
    ? namedBy(options, policy)
    : "variable";
  const hidden = hiddenSettings(flags.options, config);
  const places = accounts.flatMap(({ name }) =>
    config.keys.get(name)?.from ?? []
  );
  const { faults = [], problems = [] } = problem
    ? explain(problem.error, { accountFrom, file })
    : { faults: accountFaults(policy) };
  const hasConfig = !problem || problem.error instanceof UnknownAccountError;
  return {
    ...repairOf(flags, { forSetup, hiding: hidden.map(({ flag }) => flag) }),
    settings: hasConfig ? settingsOf(policy, { standings, accountFrom }) : null,
    policy,
    standings,
    configFile: file,
    sourceFiles: [file, ...sourceFilesOf(selection)],
    keyVariable: places.find(({ kind }) => kind === "variable")?.name,
    hasWrongValue: flags.error !== undefined ||
      problem?.error instanceof UsageError,
    flagFaults: [
      ...flags.error ? [flags.error] : [],
      ...faults,
      ...hidden.map(({ cause }) => cause),
    ],
    problems: [
      ...[...messagesAbout(config, ["hook", "budget"]), ...wrongName(config)]
        .map((text) => problemInFile(text, file)),
      ...problems,
    ],
  };
}

function namedBy({ names }: HookOptions, { section }: Policy): Setting["from"] {
  if (names.length > 0) return "flag";
  return section.account === undefined ? "default" : "config";
}

/** Says why no account could be selected, as a flag's fault or a problem. */
function explain(
  error: unknown,
  { accountFrom, file }: { accountFrom: Setting["from"]; file: string },
): { faults?: string[]; problems?: Problem[] } {
  const message = messageOf(error);
  if (!(error instanceof UnknownAccountError)) {
    // The hook checks the form of --base-url and --api-key only now.
    if (error instanceof UsageError) return { faults: [message] };
    return { problems: [problemInFile(message, file)] };
  }
  if (accountFrom === "flag") return { faults: [`--account: ${message}`] };
  if (accountFrom === "config") return {};
  const cause = `${ACCOUNT_VARIABLE}: ${message}`;
  return { problems: [{ cause, fix: "Correct the variable, or unset it" }] };
}

/** A wrong name in the config is a mistake even while a flag wins over it. */
function wrongName({ hook, accounts }: LoadedConfig): string[] {
  try {
    matchNames(
      hook.account ? [hook.account] : [],
      accounts.map(({ name }) => name),
    );
    return [];
  } catch (error) {
    return [`hook.account: ${messageOf(error)}`];
  }
}

function accountFaults({ selection: { accounts } }: Policy): string[] {
  if (accounts.length === 0) return ["The hook watches no account"];
  if (accounts.length === 1) return [];
  return [
    "The hook does not know which account the agent uses. So no limit applies, and the agent waits if a budget is at stake",
  ];
}

/** The flags with which `setup` keeps what works, and corrects the rest. */
function repairOf(
  flags: HookFlags,
  { forSetup, hiding }: { forSetup: Policy; hiding: string[] },
): Pick<SettingsReport, "setupArgs" | "lead"> {
  const { account, selection: { accounts, config }, problem } = forSetup;
  const args = new Map(flags.forSetup);
  for (const name of hiding) args.delete(name);

  // `setup` needs one account. If we must guess it, the advice says "if".
  let lead: string | undefined;
  if (problem && !(problem.error instanceof UnknownAccountError)) {
    if (problem.error instanceof UsageError) args.delete("base-url");
  } else if (!account) {
    args.delete("account");
    const [guess, other] = accounts.length > 0 ? accounts : config.accounts;
    if (guess && !accountInConfig(config)) {
      args.set("account", flagWithValue("account", guess.name));
      if (other) lead = `If the agent uses the account "${guess.name}"`;
    }
  }
  return { setupArgs: [...args.values()].flat(), lead };
}

function settingsOf(
  policy: Policy,
  { standings: [standing], accountFrom }: {
    standings: SettingsReport["standings"];
    accountFrom: Setting["from"];
  },
): AgentReport["settings"] {
  const usesDefault = limitsFor(policy, standing)
    .some(({ from }) => from === "default");
  function level(
    key: "pauseAt" | "stopAt",
    usual: Threshold | null = null,
  ): Setting {
    const { value = usual, from = "default" } = chosen(key, policy) ?? {};
    return { value: levelText(value), from };
  }
  const names = policy.selection.accounts.map(({ name }) => name);
  const maxWait = maxWaitOf(policy);
  return {
    account: { value: names.join(", ") || "none", from: accountFrom },
    pause_at: level(
      "pauseAt",
      usesDefault ? policy.flags.defaultPauseAt : null,
    ),
    stop_at: level("stopAt"),
    max_wait: { ...maxWait, value: roundSpan(maxWait.value) },
  };
}
