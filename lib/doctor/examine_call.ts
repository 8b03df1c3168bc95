/** What an agent's last call of the hook shows about its present settings. */
import { changedAt } from "../config/paths.ts";
import { digestOfFlags, type LastCall } from "../hook/last_call.ts";
import { wordToPaste } from "../plain_text.ts";
import type { Problem } from "../render/doctor.ts";
import type { FoundHook } from "../setup/find_hook.ts";
import type { SetupRecord } from "../setup/setup_record.ts";
import { digestOf } from "../store/web_store.ts";
import type { ExaminedInvocation } from "./examine_invocation.ts";
import { problemFixedBy, problemInFile } from "./problems.ts";

/**
 * - `none`: the agent has not called.
 * - `outdated`: it called with other settings.
 * - `idle`: it called, but the hook watched no account.
 */
export type Evidence = "none" | "outdated" | "idle" | "failed" | "works";

interface Subject {
  hook: FoundHook;
  invocations: ExaminedInvocation[];
  record?: SetupRecord;
  now: number;
}

/**
 * A call counts only if nothing that it depends on has changed since. Its flags
 * are compared too, because a running agent keeps the settings that it started
 * with.
 *
 * An agent saves its settings for many reasons. So the time of that file is
 * ignored while the hook in it is as `setup` left it. `setup` itself forgets
 * the last call when it changes the hook.
 */
export async function evidenceOf(
  call: LastCall | undefined,
  { hook, invocations, record, now }: Subject,
): Promise<Evidence> {
  if (!call) return "none";
  const isChanged = (path: string) => isChangedSince(path, call, now);
  const isAsSetUp = record?.hook === await digestOf(hook.identity);
  const sources = invocations.flatMap(({ sourceFiles }) => sourceFiles);
  if (sources.some(isChanged) || !isAsSetUp && isChanged(hook.file)) {
    return "outdated";
  }

  let hasPresentFlags = false;
  for (const { typedFlags } of invocations) {
    // Only the agent's shell knows the value of a variable among the flags.
    hasPresentFlags ||= !typedFlags ||
      call.flags === await digestOfFlags(typedFlags);
  }
  // Even with other flags, a failure shows that a running agent has no hook.
  if (call.problem && (hasPresentFlags || !isChanged(hook.file))) {
    return "failed";
  }
  if (!hasPresentFlags || call.flags === undefined) return "outdated";
  return call.hasRead ? "works" : "idle";
}

/** A time in the future is from a wrong clock, and shows nothing. */
export function isChangedSince(
  path: string,
  { at }: LastCall,
  now: number,
): boolean {
  const time = changedAt(path);
  return time > at && time <= now;
}

export function problemOfFailure(
  { problem, lackedKey, wasKeyRefused }: LastCall,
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
  const missedConfig = problem === "no account" && settings !== null;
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
