/** How each agent's last call of the hook went, which `doctor` shows. */
import { briefOf, ConfigError, NoAccountsError } from "../errors.ts";
import { isRecord } from "../json.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { shortError } from "../render/line_pieces.ts";
import type { Io } from "../runtime/io.ts";
import type { WebStore } from "../store/web_store.ts";
import { DAY, MINUTE } from "../time.ts";
import type { HookCall } from "./hook_call.ts";

const KEEP_MS = 100 * DAY;

interface CallOutcome {
  /** Why the hook could not read the quota, in a few words. */
  problem?: string;
  /** Whether that was because it had no key. */
  lackedKey?: boolean;
}

export interface LastCall extends CallOutcome {
  /** The local time. It is correct to a minute. */
  at: number;
}

export function lastCallOf(
  agent: string,
  store: WebStore,
): LastCall | undefined {
  const stored = store.read(`called:${agent}`);
  return isLastCall(stored) ? stored : undefined;
}

/** Notes a call with the statuses that it read, or the error that ended it. */
export function noteCall(
  { agent, isAgentCertain }: HookCall,
  result: { statuses: AccountStatus[] } | { error: unknown },
  { store, io }: { store: WebStore; io: Io },
): Promise<void> | void {
  if (!isAgentCertain) return;
  const outcome = "statuses" in result
    ? outcomeOfReading(result.statuses)
    : outcomeOfError(result.error);
  const at = io.now();
  // A path would show the names of the user's folders.
  const problem = outcome.problem?.replace(/'?\S*[/\\].*/, "a file");
  const last = lastCallOf(agent.name, store);
  // Most calls are like the last, and then need not pay for a write.
  const isAlike = last && !problem && !last.problem;
  if (isAlike && Math.abs(at - last.at) < MINUTE) return;
  store.write(`called:${agent.name}`, { ...outcome, at, problem }, KEEP_MS);
}

function outcomeOfReading(statuses: AccountStatus[]): CallOutcome {
  const error = statuses.find(({ error }) => error)?.error;
  if (!error) return {};
  const lackedKey = error.kind === "auth" && error.isUnsent;
  return { problem: shortError(error), lackedKey };
}

function outcomeOfError(error: unknown): CallOutcome {
  const lackedKey = error instanceof NoAccountsError ||
    error instanceof ConfigError && error.kind === "missing";
  return { problem: briefOf(error), lackedKey };
}

function isLastCall(stored: unknown): stored is LastCall {
  return isRecord(stored) && Number.isFinite(stored.at);
}
