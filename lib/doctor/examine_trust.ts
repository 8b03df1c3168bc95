/** Whether an agent that asks before it runs a hook has the user's trust. */
import type { AgentFolder, Trust } from "../agents/agent_setup.ts";
import type { Problem } from "../render/doctor_report.ts";
import type { FoundHook } from "../setup/find_hook.ts";
import { problemFixedBy } from "./problems.ts";

interface Subject {
  folder: AgentFolder;
  hook: FoundHook;
  /** Whether it has called the hook with its present settings. */
  hasCalled: boolean;
}

/**
 * We cannot compute an agent's mark of trust, so this finds only a mark that is
 * missing. A call is better evidence, because the user can also start the agent
 * with a flag that trusts every hook.
 */
export function examineTrust(
  trust: Trust,
  { folder, hook: { file, entries }, hasCalled }: Subject,
): Problem[] {
  const marked = entries
    .filter((entry) => trust.hasMark(folder, { ...entry, file }));
  if (marked.length === entries.length) return [];
  // With only some of the marks, a call does not show that all entries run.
  if (marked.length === 0 && hasCalled) return [];
  const cause = "The agent skips a new or changed hook until you trust it";
  return [
    problemFixedBy(cause, { lead: "To be asked", command: trust.command }),
  ];
}
