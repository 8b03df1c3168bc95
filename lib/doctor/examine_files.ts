/** What is wrong with an agent's files, apart from the hook's command lines. */
import type { LoadedAgent } from "../agents/table.ts";
import type { Env } from "../config/paths.ts";
import { recordOf } from "../json.ts";
import { quotedPath } from "../plain_text.ts";
import type { Problem } from "../render/doctor_report.ts";
import { type Findings, hookInUse, obstacleTo } from "../setup/find_hook.ts";
import { ownFilesOf } from "../setup/skill.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";

interface Subject {
  found: Findings;
  /** The command that sets the agent up again. */
  fix: { command: string; lead?: string };
  env: Env;
}

export function fileProblems(
  agent: LoadedAgent,
  { found, fix, env }: Subject,
): Problem[] {
  const { hook, plugin, flaw } = found;
  if (flaw) {
    const cause = `The agent may ignore the hook's file, because ${flaw}`;
    return [problemInFile(cause, agent.filesOf(env).hookFile)];
  }
  const obstacle = obstacleTo(agent, found);
  const problems = obstacle
    ? [problemInFile(obstacle.cause, obstacle.file)]
    : [];
  if (plugin && hook) {
    const cause = "The plugin is installed too, so the hook runs twice";
    return [...problems, problemFixedBy(cause, { command: plugin.removal })];
  }
  const fault = faultOf(agent, found);
  return fault ? [...problems, problemFixedBy(fault, fix)] : problems;
}

/** A file of ours that has no checksum still works, but gets no upgrade. */
export function fileWarnings(
  agent: LoadedAgent,
  { found, fix, env }: Subject,
): Problem[] {
  if (!found.hook) return [];
  const { lead = "To replace such a file, and keep a backup", command } = fix;
  return ownFilesOf(agent, "unknown", env).map((path) =>
    problemFixedBy(
      `${quotedPath(path)} has no checksum, so setup does not update it`,
      { lead, command: `${command} --force` },
    )
  );
}

/** A fault that a new run of `setup` corrects. */
function faultOf(agent: LoadedAgent, found: Findings): string | undefined {
  const { plugin, folder } = found;
  const hook = hookInUse(found);
  if (!hook) {
    return plugin
      ? `The plugin's folder was deleted: ${plugin.folder}`
      : "The hook is gone. Another program may have replaced the agent's settings. " +
        `If you do not want it there, "setup ${agent.name} --remove" ends this message`;
  }
  if (!hook.isCurrent) {
    return "The hook's entries are not those of this release";
  }
  if (agent.format.kind !== "settings") return undefined;
  const { variable } = agent.format;
  const hasOwnEntry = !plugin && hook.entries.some(({ isOwn }) => isOwn);
  if (!variable || !hasOwnEntry) return undefined;
  if (variable.name in recordOf(folder.settings.env)) return undefined;
  return `The settings lack ${variable.name}, which a long pause needs`;
}
