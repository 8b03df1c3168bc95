/** What `doctor` finds in one command line that runs the hook. */
import type { LoadedAgent } from "../agents/table.ts";
import { type Env, homeFolder, statOf } from "../config/paths.ts";
import type { LastCall } from "../hook/last_call.ts";
import { limitsFor, maxWaitOf } from "../hook/limits.ts";
import { join } from "../path.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Problem } from "../render/doctor_report.ts";
import { roundSpan } from "../render/text/time.ts";
import type { Io } from "../runtime/io.ts";
import { withoutFlags } from "../setup/command_line.ts";
import type { FoundInvocation, FoundPlugin } from "../setup/find_hook.ts";
import { findLauncher, findOnPath, setupToPaste } from "../setup/launcher.ts";
import {
  examineSettings,
  type HookFlags,
  type SettingsReport,
} from "./examine_settings.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";
import type { Readings } from "./readings.ts";

/** Reads a command line of the hook with the hook's own parser. */
export type ReadHookFlags = (args: string[]) => Promise<HookFlags>;

export interface ExaminedInvocation extends SettingsReport {
  isOwn: boolean;
  /** The file that holds the command line. */
  hookFile: string;
  /** It is absent if the flags depend on the agent's shell. */
  typedFlags?: Io["typedFlags"];
  /** The command that sets the agent up again, with the flags put right. */
  setupCommand: string;
  /** The same command, but with no `--pause-at`. */
  setupWithDefault: string;
}

interface Subject {
  agent: LoadedAgent;
  /** The file that holds the command line. */
  file: string;
  plugin?: FoundPlugin;
  lastCall?: LastCall;
  readings: Readings;
  readHookFlags: ReadHookFlags;
}

export async function examineInvocation(
  invocation: FoundInvocation,
  subject: Subject,
  io: Io,
): Promise<ExaminedInvocation> {
  const { isOwn } = invocation;
  const args = invocation.args.map((arg) =>
    isOwn ? arg : withHome(arg, io.env)
  );
  const hasVariable = !isOwn && args.some((arg) => /[$`]|%\w+%/.test(arg));
  const flags = await subject.readHookFlags(hasVariable ? [] : args);
  const report = await examineSettings({ ...subject, flags }, io);
  const setupCommand = setupCommandOf(subject, report.setupArgs, io);
  const setupWithDefault = setupCommandOf(
    subject,
    withoutFlags(report.setupArgs, ["--pause-at"]),
    io,
  );

  // `setup` does not change what the user has adapted.
  const problemOf = (cause: string): Problem =>
    isOwn
      ? problemFixedBy(cause, { lead: report.lead, command: setupCommand })
      : problemInFile(cause, subject.file);
  const problems = [
    ...commandFaults(invocation, io.env).map(problemOf),
    ...modeProblems(invocation),
  ];
  const examined = {
    ...report,
    isOwn,
    hookFile: subject.file,
    setupCommand,
    setupWithDefault,
    problems,
  };
  if (hasVariable) {
    return { ...examined, settings: null, policy: undefined, standings: [] };
  }
  const faults = [...timeLimitFaults(invocation, report), ...report.flagFaults];
  problems.push(...faults.map(problemOf), ...report.problems);
  return { ...examined, typedFlags: flags.typed };
}

/** `setup` replaces the plugin too, because it needs no clone. */
function setupCommandOf(
  { agent, plugin }: Subject,
  args: string[],
  io: Io,
): string {
  const ownPath = findLauncher(io)?.command;
  const setup = setupToPaste([agent.name, ...args], { ownPath, env: io.env });
  // Nothing joins two commands in both cmd and PowerShell. There, `setup` says
  // how to remove the plugin.
  if (!plugin || Deno.build.os === "windows") return setup;
  return `${plugin.removal}; ${setup}`;
}

function withHome(word: string, env: Env): string {
  return word.replace(
    /^(~|\$HOME|\$\{HOME\})(?=\/)/,
    () => homeFolder(env) ?? "",
  );
}

function commandFaults(
  { command, denoFolder, isWrapped }: FoundInvocation,
  env: Env,
): string[] {
  const path = withHome(command, env);
  // Only a call can show whether such a command works.
  if (isWrapped || !statOf(path) && /\$|%\w+%/.test(path)) return [];
  const isPath = /[/\\]/.test(path);
  if (!isPath && !findOnPath(path.replace(/\.(cmd|exe)$/, ""), env)) {
    return [`The hook's command, ${command}, is not on the PATH`];
  }
  const programs = [
    ...isPath ? [path] : [],
    ...denoFolder ? [join(withHome(denoFolder, env), "deno")] : [],
  ];
  return programs.filter((program) => !statOf(program)?.isFile)
    .map((program) => `The hook needs ${program}, which is missing`);
}

function modeProblems({ command, isWrapped }: FoundInvocation): Problem[] {
  if (isWrapped || Deno.build.os === "windows") return [];
  const info = command.includes("/") ? statOf(command) : null;
  if (!info?.isFile || (info.mode ?? 0) & 0o111) return [];
  return [problemFixedBy(`${command} is not executable`, {
    command: `chmod +x ${wordToPaste(command)}`,
  })];
}

function timeLimitFaults(
  { pauseLimitMs }: FoundInvocation,
  { policy }: SettingsReport,
): string[] {
  if (!policy || pauseLimitMs >= maxWaitOf(policy).value) return [];
  if (!limitsFor(policy).some(({ action }) => action === "pause")) return [];
  return [
    `The agent's time limit ends each pause after ${roundSpan(pauseLimitMs)}`,
  ];
}
