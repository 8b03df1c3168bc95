/** Which account an agent's hook watches, at which limits, and who set them. */
import {
  type AccountOptions,
  selectAccounts,
} from "../accounts/select_accounts.ts";
import type { Agent } from "../agents/agent.ts";
import { type AgentServer, serverAt } from "../agents/agent_server.ts";
import { sourceFilesOf } from "../config/source_files.ts";
import type { LoadedConfig } from "../config/types.ts";
import { messagesAbout } from "../config/warnings.ts";
import { ConfigError, UsageError } from "../errors.ts";
import type { LastCall } from "../hook/last_call.ts";
import {
  chosen,
  type LimitFacts,
  type LimitFlags,
  limitsFor,
  maxWaitOf,
  wouldPause,
} from "../hook/limits.ts";
import { watchedAt } from "../hook/watched_accounts.ts";
import type { Account } from "../providers/account.ts";
import type { AccountStatus } from "../quota/account_status.ts";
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
  /** Why the hook refuses it. The other fields then leave out the bad flags. */
  error?: string;
  accountOptions: AccountOptions;
  limits: LimitFlags;
  paysAsYouGo: boolean;
  /** The arguments for each flag that `setup` takes too, by the flag's name. */
  forSetup: Map<string, string[]>;
}

export interface SettingsReport {
  /** It is `null` if the config cannot be read. */
  settings: AgentReport["settings"];
  /** For each watched account, what its limits depend on. */
  limitFacts: (LimitFacts & { status?: AccountStatus })[];
  configFile: string;
  /** The files from which the hook reads its accounts and keys. */
  sourceFiles: string[];
  /** The variable that holds a watched account's key, if one does. */
  keyVariable?: string;
  /** Whether the hook refuses its flags, or the name of its account. */
  isRefused: boolean;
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
  subject: Subject,
  io: Io,
): Promise<SettingsReport> {
  const { flags } = subject;
  const options = flags.accountOptions;
  const file = configFile(options.configPath, io);
  const quiet = { ...io, warn() {} };
  const report: SettingsReport = {
    settings: null,
    limitFacts: [],
    configFile: file,
    sourceFiles: [file],
    isRefused: flags.error !== undefined,
    flagFaults: flags.error ? [flags.error] : [],
    setupArgs: [...flags.forSetup.values()].flat(),
    problems: [],
  };
  try {
    return withConfig(report, await factsOf(subject, quiet));
  } catch (error) {
    if (error instanceof ConfigError) {
      return { ...report, problems: [problemInFile(error.message, file)] };
    }
    if (!(error instanceof UsageError)) throw error;
    // The hook checks the form of --base-url and --api-key only now.
    const rest = [...flags.forSetup].filter(([name]) => name !== "base-url");
    const setupArgs = rest.flatMap(([, args]) => args);
    return {
      ...report,
      isRefused: true,
      flagFaults: [error.message],
      setupArgs,
    };
  }
}

interface Facts extends Subject {
  config: LoadedConfig;
  watched: Account[];
  /** One for each watched account. */
  statuses: (AccountStatus | undefined)[];
  /** The accounts that `setup` would find, which knows no server. */
  foundBySetup: Account[];
  /** It says that a name is no account's. */
  error?: string;
}

async function factsOf(subject: Subject, io: Io): Promise<Facts> {
  const { flags: { accountOptions: options }, lastCall, readings } = subject;
  const selectAt = (server: AgentServer) =>
    selectAccounts({ ...options, ...watchedAt(server) }, io);
  try {
    const usual = await selectAt("unknown");
    const atServer = lastCall?.origin &&
      await selectAt(serverAt(lastCall.origin));
    const { config, accounts: watched } =
      atServer && atServer.accounts.length > 0 ? atServer : usual;
    const statuses = await readings.of(watched, config.warnAt);
    return {
      ...subject,
      config,
      watched,
      statuses,
      foundBySetup: usual.accounts,
    };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const { config } = await selectAccounts(
      { ...options, names: [], choose: () => [] },
      io,
    );
    const none = { watched: [], statuses: [], foundBySetup: [] };
    return { ...subject, config, ...none, error: error.message };
  }
}

function withConfig(start: SettingsReport, facts: Facts): SettingsReport {
  const { flags, config, watched, error } = facts;
  const agent = {
    canStop: facts.agent.canStop,
    paysAsYouGo: flags.paysAsYouGo || (facts.lastCall?.paysAsYouGo ?? false),
    isAccountKnown: watched.length === 1,
  };
  const sources = { flags: flags.limits, config: config.hook };
  const limitFacts = watched.map((account, index) => ({
    ...sources,
    account,
    status: facts.statuses[index],
    agent,
  }));
  const hidden = hiddenSettings(flags, config);
  const isNamedByFlag = flags.accountOptions.names.length > 0;
  const warnings = messagesAbout(config, ["hook", "budget"]);
  if (error && !isNamedByFlag) warnings.push(`hook.account: ${error}`);
  const places = watched.flatMap(({ name }) =>
    config.keys.get(name)?.from ?? []
  );
  return {
    ...start,
    ...repairOf(facts, hidden.map(({ flag }) => flag)),
    settings: settingsOf(facts, limitFacts),
    limitFacts,
    isRefused: start.isRefused || error !== undefined,
    sourceFiles: [
      ...start.sourceFiles,
      ...sourceFilesOf({ config, accounts: watched }),
    ],
    keyVariable: places.find(({ kind }) => kind === "variable")?.name,
    flagFaults: [
      ...start.flagFaults,
      ...accountFaults(facts, limitFacts),
      ...hidden.map(({ cause }) => cause),
    ],
    problems: warnings.map((text) => problemInFile(text, start.configFile)),
  };
}

function accountFaults(
  { flags, watched, error }: Facts,
  limitFacts: LimitFacts[],
): string[] {
  if (error) {
    return flags.accountOptions.names.length > 0 ? [`--account: ${error}`] : [];
  }
  if (watched.length === 0) return ["The hook watches no account"];
  if (watched.length === 1 || !limitFacts.some(wouldPause)) return [];
  return [
    "The hook does not pause, because it watches several accounts",
  ];
}

/** The flags with which `setup` keeps what works, and corrects the rest. */
function repairOf(
  { flags, config, foundBySetup: found }: Facts,
  hidingFlags: string[],
): Pick<SettingsReport, "setupArgs" | "lead"> {
  const args = new Map(flags.forSetup);
  for (const name of hidingFlags) args.delete(name);

  // `setup` needs one account. If we must guess it, the advice says "if".
  let lead: string | undefined;
  if (found.length !== 1) {
    args.delete("account");
    const [guess, other] = found.length > 0 ? found : config.accounts;
    if (guess && !accountInConfig(config)) {
      args.set("account", ["--account", guess.name]);
      if (other) lead = `If the agent uses the account "${guess.name}"`;
    }
  }
  return { setupArgs: [...args.values()].flat(), lead };
}

function settingsOf(
  { flags, config, watched }: Facts,
  limitFacts: LimitFacts[],
): AgentReport["settings"] {
  const [account] = flags.accountOptions.names;
  const sources = { flags: { ...flags.limits, account }, config: config.hook };
  const usesDefault = limitFacts.flatMap(limitsFor)
    .some(({ from }) => from === "default");
  function level(
    key: "pauseAt" | "stopAt",
    usual: Threshold | null = null,
  ): Setting {
    const { value = usual, from = "default" } = chosen(key, sources) ?? {};
    return { value: levelText(value), from };
  }
  const maxWait = maxWaitOf(sources);
  return {
    account: {
      value: watched.map(({ name }) => name).join(", ") || "none",
      from: chosen("account", sources)?.from ?? "default",
    },
    pause_at: level(
      "pauseAt",
      usesDefault ? flags.limits.defaultPauseAt : null,
    ),
    stop_at: level("stopAt"),
    max_wait: { ...maxWait, value: roundSpan(maxWait.value) },
  };
}
