/** What an agent's last call of the hook shows about its present settings. */
import { statOf } from "../config/paths.ts";
import { digestOfFlags, type LastCall } from "../hook/last_call.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Problem } from "../render/doctor_report.ts";
import type { ExaminedInvocation } from "./examine_invocation.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";

/**
 * - `none`: the agent has not called.
 * - `outdated`: it called with other settings.
 * - `idle`: it called, but the hook watched no account.
 */
export type Evidence = "none" | "outdated" | "idle" | "failed" | "works";

interface Subject {
  /** The agent's settings, and the file that holds the hook. */
  agentFiles: string[];
  invocations: ExaminedInvocation[];
  now: number;
}

/**
 * A call counts only if no file that it depends on has changed since. Even a
 * change beside our entries counts, because one wrong value can make an agent
 * drop the whole file. The call's flags are compared too, because a running
 * agent keeps the settings that it started with.
 */
export async function evidenceOf(
  call: LastCall | undefined,
  { agentFiles, invocations, now }: Subject,
): Promise<Evidence> {
  if (!call) return "none";
  const sources = invocations.flatMap(({ sourceFiles }) => sourceFiles);
  // A time in the future is from a wrong clock, and shows nothing.
  const isChanged = [...agentFiles, ...sources].flatMap(changeTimesOf)
    .some((time) => time > call.at && time <= now);
  if (isChanged) return "outdated";
  if (call.problem) return "failed";

  for (const { typedFlags } of invocations) {
    if (!typedFlags || call.flags !== await digestOfFlags(typedFlags)) continue;
    return call.hasRead ? "works" : "idle";
  }
  return "outdated";
}

/** A file that is moved into place keeps its `mtime`, but not its `ctime`. */
function changeTimesOf(path: string): number[] {
  const info = statOf(path);
  return [info?.mtime, info?.ctime].flatMap((time) => time?.getTime() ?? []);
}

export function problemOfFailure(
  { lackedConfig, lackedKey, wasKeyRefused }: LastCall,
  { keyVariable, configFile, settings, setupCommand, isOwn }:
    ExaminedInvocation,
): Problem {
  if (keyVariable && (lackedKey || wasKeyRefused)) {
    const fault = lackedKey
      ? "which the agent did not get"
      : "and the key that the agent had there was refused";
    return problemInFile(
      `The key is only in the variable ${keyVariable}, ${fault}. Put the key in the config file`,
      configFile,
    );
  }
  const missedConfig = lackedConfig && settings !== null;
  if (missedConfig && isOwn && !setupCommand.includes(" --config ")) {
    return problemFixedBy("The agent looks for the config in another place", {
      command: `${setupCommand} --config ${wordToPaste(configFile)}`,
    });
  }
  return {
    cause: "At its last call, the hook could not read the quota",
    fix: "When the cause has ended, start the agent again and send it a prompt",
  };
}
