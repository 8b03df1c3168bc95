/** Whether an agent that asks before it runs a hook has the user's trust. */
import type { AgentFolder, Trust } from "../agents/agent_setup.ts";
import type { LastCall } from "../hook/last_call.ts";
import { join } from "../path.ts";
import type { Problem } from "../render/doctor.ts";
import { identityOf } from "../setup/find_entries.ts";
import type { FoundHook } from "../setup/find_hook.ts";
import type { SetupRecord } from "../setup/setup_record.ts";
import { digestOf } from "../store/web_store.ts";
import { isChangedSince } from "./examine_call.ts";
import { problemFixedBy } from "./problems.ts";

interface Subject {
  folder: AgentFolder;
  hook: FoundHook;
  record?: SetupRecord;
  /** The last call, if it had the present settings. */
  presentCall?: LastCall;
  now: number;
}

/**
 * We cannot compute an agent's mark of trust. So this finds only a mark that is
 * missing, or that `setup` has seen beside another entry. A call is better
 * evidence than either, because the user can also start the agent with a flag
 * that trusts every hook.
 */
export async function examineTrust(
  trust: Trust,
  { folder, hook: { file, entries }, record, presentCall, now }: Subject,
): Promise<Problem[]> {
  let missing = 0;
  let outdated = 0;
  for (const entry of entries) {
    const mark = trust.markOf(folder, { ...entry, file });
    const seenWith = mark && record?.trusted[mark];
    if (!mark) missing++;
    else if (seenWith && seenWith !== await digestOf(identityOf(entry))) {
      outdated++;
    }
  }
  const hasCalledSince = presentCall !== undefined &&
    !isChangedSince(join(folder.path, trust.fileName), presentCall, now);
  // A call does not show that the agent runs the other entries too.
  const isPartlyTrusted = missing > 0 && missing < entries.length;
  const isSkipped = isPartlyTrusted || missing > 0 && !hasCalledSince ||
    outdated > 0 && !presentCall;
  if (!isSkipped) return [];
  const cause = "The agent skips a new or changed hook until you trust it";
  return [
    problemFixedBy(cause, { lead: "To be asked", command: trust.command }),
  ];
}
