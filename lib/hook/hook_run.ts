/** What the steps of one call of the hook share. */
import type { Cached } from "../monitor/open_cached.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import type { Conversation } from "./conversation.ts";
import type { Decision } from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import type { Incident, Journal } from "./journal.ts";
import type { LiveLimits } from "./limits.ts";

export interface HookRun {
  call: HookCall;
  conversation: Conversation;
  /** The conversation's turn when the call began. */
  turn: number;
  journal: Journal;
  cached: Cached;
  limits: LiveLimits;
  /** The present status of each account that it watches. */
  statuses(): AccountStatus[];
}

export interface Outcome {
  /** It is absent if the call could not pause or stop the agent. */
  decision?: Decision;
  /** Whether a wait was cancelled, so that nobody reads the answer. */
  isCancelled?: boolean;
  hasWaited?: boolean;
  /** Whether a refused job is to go on now. */
  wakes?: boolean;
}

export function noteIncident(
  { call, journal }: HookRun,
  kind: Incident["kind"],
  reason: string,
): Promise<void> {
  return journal.add({ agent: call.agent.name, kind, reason });
}
