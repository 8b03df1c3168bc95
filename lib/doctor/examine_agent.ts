/** What `doctor` finds in one agent's files, and in the record of its calls. */
import type { LoadedAgent } from "../agents/table.ts";
import { statOf } from "../config/paths.ts";
import { lastCallEntry } from "../hook/last_call.ts";
import { isSwitchedOff, SWITCH_VARIABLE } from "../hook/policy.ts";
import { join } from "../path.ts";
import type { AgentReport, Problem } from "../render/doctor_report.ts";
import type { Io } from "../runtime/io.ts";
import { variableWarning } from "../setup/choose_account.ts";
import {
  findHook,
  type FoundInvocation,
  hookInUse,
} from "../setup/find_hook.ts";
import { COMMAND_NAME, findLauncher } from "../setup/launcher.ts";
import { setupEntry } from "../setup/setup_record.ts";
import type { WebStore } from "../store/web_store.ts";
import { isoTime } from "../time.ts";
import { type Evidence, evidenceOf, problemOfFailure } from "./examine_call.ts";
import { fileProblems, fileWarnings } from "./examine_files.ts";
import {
  type ExaminedInvocation,
  examineInvocation,
  type ReadHookFlags,
} from "./examine_invocation.ts";
import { limitReports, whyOnlyWarns } from "./examine_limits.ts";
import { examineTrust } from "./examine_trust.ts";
import { problemInFile } from "./problems.ts";
import { readingProblems, type Readings } from "./readings.ts";

interface Options {
  store: WebStore;
  readings: Readings;
  readHookFlags: ReadHookFlags;
  /** The problems that are reported already, with the config. */
  known: Problem[];
}

export async function examineAgent(
  agent: LoadedAgent,
  options: Options,
  io: Io,
): Promise<AgentReport> {
  const { env } = io;
  const { store, known } = options;
  const { hookFile } = agent.filesOf(env);
  const found = findHook(agent, { ownPath: findLauncher(io)?.command, env });
  const { plugin, folder } = found;
  const hook = hookInUse(found);
  const record = (await setupEntry(hookFile, store)).read();
  const lastCall = (await lastCallEntry(agent, { store, env })).read();
  const report: AgentReport = {
    name: agent.name,
    title: agent.title,
    status: "not_set_up",
    file: hook?.file ?? null,
    settings: null,
    limits: [],
    last_call: lastCall
      ? { at: isoTime(lastCall.at), problem: lastCall.problem ?? null }
      : null,
    how_to_check: null,
    caveat: hook ? agent.caveat : null,
    problems: [],
    warnings: [],
  };
  // After `--remove`, the record has no flags.
  const hadHook = statOf(folder.path) && (record ? record.args : lastCall);
  const isSetUp = hook || plugin || found.flaw && found.namesCommand || hadHook;
  if (!isSetUp) return report;

  const file = hook?.file ?? hookFile;
  const subject = { ...options, agent, file, plugin, lastCall };
  const [first = lostInvocation(record?.args), ...others] = hook?.invocations ??
    [];
  const main = await examineInvocation(first, subject, io);
  const invocations = [main];
  for (const other of others) {
    invocations.push(await examineInvocation(other, subject, io));
  }
  const { setupCommand, lead } = invocations.find(({ isOwn }) => isOwn) ?? main;
  const fix = { command: setupCommand, lead };
  const problems = fileProblems(agent, { found, fix, env });
  if (!hook) {
    return { ...report, status: "problem", problems };
  }

  const serverFiles = agent.serverFiles.map((name) => join(folder.path, name));
  const evidence = await evidenceOf(lastCall, {
    agentFiles: [hookFile, hook.file, ...serverFiles],
    invocations,
    now: io.now(),
  });
  if (agent.trust && !found.flaw) {
    const hasCalled = evidence !== "none" && evidence !== "outdated";
    problems.push(...examineTrust(agent.trust, { folder, hook, hasCalled }));
  }
  const ofAccounts = accountProblems(main);
  problems.push(...invocations.flatMap((one) => one.problems), ...ofAccounts);
  // A wrong flag or an account that fails now explains a failed call, and has
  // its own fix.
  const isExplained = ofAccounts.length > 0 ||
    invocations.some(({ hasWrongValue }) => hasWrongValue);
  if (lastCall && evidence === "failed" && !isExplained) {
    problems.push(problemOfFailure(lastCall, main));
  }

  const onlyWarns = whyOnlyWarns(main);
  const isChecked = evidence === "works" && main.settings !== null &&
    !isSwitchedOff(io);
  report.settings = main.settings;
  report.limits = limitReports(main);
  report.problems = problems.filter(({ cause }, index) =>
    ![...known, ...problems.slice(0, index)].some((one) => one.cause === cause)
  );
  if (report.problems.length > 0) report.status = "problem";
  else if (onlyWarns) report.status = "only_warns";
  else if (isChecked && problems.length === 0) report.status = "ok";
  else {
    report.status = "not_checked";
    report.how_to_check = isSwitchedOff(io)
      ? `Unset ${SWITCH_VARIABLE}, and run doctor again.`
      : howToCheck(evidence, { ...first, ...main });
  }
  if (report.status !== "problem") {
    report.warnings = [...onlyWarns ? [onlyWarns] : [], ...keyWarnings(main)];
  }
  report.warnings.push(...fileWarnings(agent, { found, fix, env }));
  return report;
}

/** The hook cannot pause the agent for an account that it cannot read. */
function accountProblems(
  { standings, configFile }: ExaminedInvocation,
): Problem[] {
  return standings.filter((one) => one !== undefined).flatMap((standing) =>
    readingProblems(standing, configFile).map((problem) => ({
      ...problem,
      cause:
        `The account "${standing.name}" cannot be watched. ${problem.cause}`,
    }))
  );
}

function keyWarnings(
  { keyVariable, configFile }: ExaminedInvocation,
): Problem[] {
  if (!keyVariable) return [];
  return [problemInFile(variableWarning(keyVariable), configFile)];
}

/** Takes the place of a hook that is gone, so that the fix keeps its flags. */
function lostInvocation(args?: string[] | null): FoundInvocation {
  return {
    command: COMMAND_NAME,
    args: args ?? [],
    isOwn: true,
    isWrapped: false,
    pauseLimitMs: Infinity,
  };
}

function howToCheck(
  evidence: Evidence,
  { command, typedFlags }: FoundInvocation & ExaminedInvocation,
): string {
  if (!typedFlags) {
    return "The hook's flags hold a variable, so its limits cannot be seen here. Write the values in their place.";
  }
  if (evidence === "idle") {
    return "Its last call was for a server whose quota the hook does not watch. Send it a prompt with the provider that you want watched.";
  }
  const advice = evidence === "none"
    ? "Start it, and send it a prompt."
    : "Its settings, the config or a key file changed after its last call. Start it again, and send it a prompt.";
  return command === COMMAND_NAME
    ? `${advice} If that changes nothing, its PATH may lack ${COMMAND_NAME}.`
    : advice;
}
