/** What `doctor` finds in one agent's files, and in the record of its calls. */
import { join } from "@std/path/join";
import type { LoadedAgent } from "../agents/table.ts";
import { statOf } from "../config/paths.ts";
import { type LastCall, lastCallOf } from "../hook/last_call.ts";
import { shellWord } from "../plain_text.ts";
import type { AgentReport, Problem } from "../render/doctor.ts";
import { roundSpan } from "../render/text/time.ts";
import type { Io } from "../runtime/io.ts";
import {
  findHook,
  type Findings,
  type FoundHook,
  openFolder,
} from "../setup/find_hook.ts";
import { findLauncher, findOnPath } from "../setup/launcher.ts";
import type { WebStore } from "../store/web_store.ts";
import { isoTime } from "../time.ts";
import { examineSettings, type SettingsReport } from "./examine_settings.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";

/** All that the checks of one agent look at. */
interface Subject extends SettingsReport {
  agent: LoadedAgent;
  hook: FoundHook;
  lastCall?: LastCall;
  /** The command that sets the agent up again, with the same flags. */
  fix: { command: string };
}

export async function examineAgent(
  agent: LoadedAgent,
  store: WebStore,
  io: Io,
): Promise<AgentReport> {
  const ownPath = findLauncher(io.env)?.command;
  const found = findHook(agent, { ownPath, env: io.env });
  const hook = found.hook ?? found.plugin?.hook;
  const lastCall = lastCallOf(agent.name, store);
  const report: AgentReport = {
    name: agent.name,
    title: agent.title,
    file: hook?.file ?? null,
    settings: null,
    last_call: lastCall
      ? { at: isoTime(lastCall.at), problem: lastCall.problem ?? null }
      : null,
    problems: [],
  };
  if (!found.hook && !found.plugin && !(found.flaw && found.namesCommand)) {
    return report;
  }

  const settings = await examineSettings(agent, hook?.args ?? [], io);
  const fix = {
    command: setupCommand(agent, { found, ownPath, ...settings }, io),
  };
  report.problems.push(...fileProblems(agent, { found, fix }, io));
  if (!hook) return report;

  const subject = { ...settings, agent, hook, lastCall, fix };
  report.settings = settings.settings;
  report.problems.push(
    ...commandProblems(subject, io),
    ...releaseProblems(subject),
    ...settings.problems,
    ...keyProblems(subject),
  );
  return report;
}

/** `setup` replaces the plugin too, because it needs no clone. */
function setupCommand(
  agent: LoadedAgent,
  { found, ownPath, validArgs }: SettingsReport & {
    found: Findings;
    ownPath?: string;
  },
  io: Io,
): string {
  const isOnPath = findOnPath("zenmux-usage", io.env) === ownPath;
  const own = isOnPath || !ownPath ? "zenmux-usage" : ownPath;
  const setup = [own, "setup", agent.name, ...validArgs].map(shellWord).join(
    " ",
  );
  return found.plugin ? `${found.plugin.removal}; ${setup}` : setup;
}

function fileProblems(
  agent: LoadedAgent,
  { found, fix }: { found: Findings; fix: Subject["fix"] },
  io: Io,
): Problem[] {
  const { hook, plugin } = found;
  const { format } = agent;
  const isOff = format.kind === "settings" &&
    format.areHooksOff(found.settings);
  const flaw = isOff ? "it switches all hooks off" : found.flaw;
  if (flaw) {
    const { hookFile } = agent.filesOf(io.env);
    const cause =
      `The agent may ignore the hook in its settings file, because ${flaw}`;
    return [problemInFile(cause, hookFile)];
  }
  if (plugin && hook) {
    const cause = "The plugin is installed too, so the hook runs twice";
    return [problemFixedBy(cause, { command: plugin.removal })];
  }
  if (plugin && !plugin.hook) {
    return [
      problemFixedBy(`The plugin's folder was deleted: ${plugin.folder}`, fix),
    ];
  }
  return [];
}

function commandProblems(subject: Subject, io: Io): Problem[] {
  const { agent, hook: { command, denoFolder }, lastCall, fix } = subject;
  const isPath = /[/\\]/.test(command);
  const path = command.replace(
    /^(~|\$HOME|\$\{HOME\})(?=\/)/,
    io.env("HOME") ?? "",
  );
  const missing = [isPath && path, denoFolder && join(denoFolder, "deno")]
    .find((file) => file && !statOf(file)?.isFile);
  if (missing) {
    return [problemFixedBy(`The hook needs ${missing}, which is missing`, fix)];
  }
  if (!isPath && !findOnPath(command, io.env)) {
    return [
      problemFixedBy(`The hook's command, ${command}, is not on the PATH`, fix),
    ];
  }
  if (lastCall) return [];

  const { folder } = agent.filesOf(io.env);
  const obstacle = agent.obstacleIn(openFolder(folder, { settings: {} }));
  if (obstacle) return [problemFixedBy(obstacle.cause, obstacle)];
  if (isPath) return [];
  const cause = "The agent has never called the hook. " +
    `Its PATH may lack ${command}, which is named without a folder`;
  return [problemFixedBy(cause, fix)];
}

function releaseProblems({ hook, limits, fix }: Subject): Problem[] {
  const { pauseLimitMs = Infinity, isCurrent } = hook;
  const isTooShort = limits !== undefined && limits.pauseAt !== null &&
    pauseLimitMs < limits.maxWaitMs;
  const causes = [
    !isCurrent && "The hook's entries are not those of this release",
    isTooShort &&
    `The agent's time limit ends each pause after ${roundSpan(pauseLimitMs)}`,
  ].filter((cause) => cause !== false);
  return causes.length > 0 ? [problemFixedBy(causes.join(". "), fix)] : [];
}

/** The hook had no key at its last call, although `doctor` has one. */
function keyProblems(subject: Subject): Problem[] {
  const { lastCall, keyVariable, configFile, hook, fix, limits } = subject;
  if (!lastCall?.lackedKey || !limits) return [];
  if (keyVariable) {
    const cause = `The key is only in the variable ${keyVariable}, which the ` +
      "agent did not get. Put the key in the config file";
    return [problemInFile(cause, configFile)];
  }
  // The user may have mended it since.
  const isChanged = [configFile, hook.file].some((path) =>
    (statOf(path)?.mtime?.getTime() ?? 0) > lastCall.at
  );
  if (isChanged || lastCall.problem !== "no account") return [];
  return [problemFixedBy("The agent looks for the config in another place", {
    command: `${fix.command} --config ${shellWord(configFile)}`,
  })];
}
