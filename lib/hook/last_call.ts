/** How an agent's last call of the hook went, which `doctor` shows. */
import type { Agent } from "../agents/agent.ts";
import type { Billing } from "../agents/agent_server.ts";
import { type Env, realPath } from "../config/paths.ts";
import { briefOf, ConfigError, NoAccountsError } from "../errors.ts";
import { isRecord } from "../json.ts";
import type { Standing } from "../quota/standing.ts";
import { shortError } from "../render/line_pieces.ts";
import type { Io } from "../runtime/io.ts";
import {
  digestOf,
  type Entry,
  type RecordKind,
  type WebStore,
} from "../store/web_store.ts";
import { DAY, MINUTE } from "../time.ts";
import type { HookCall } from "./hook_call.ts";

interface CallOutcome {
  /** Whether it watched an account, and had the quota of each that it did. */
  hasRead?: boolean;
  /** Why the hook could not read the quota, in a few words. */
  problem?: string;
  /** Whether that was because it found no config. */
  lackedConfig?: boolean;
  /** Whether that was because it had no key. */
  lackedKey?: boolean;
  /** Whether that was because the server refused its key. */
  wasKeyRefused?: boolean;
}

export interface LastCall extends CallOutcome {
  /** The local time. After any event but a prompt, it may be a minute early. */
  at: number;
  /** What `digestOfFlags` gives for the call. */
  flags: string;
  /** The origin of the agent's server, if it showed one. */
  origin?: string;
  billing: Billing;
}

const LAST_CALL: RecordKind<LastCall> = {
  key: "called",
  lifetimeMs: 100 * DAY,
  isValid: (stored): stored is LastCall =>
    isRecord(stored) && Number.isFinite(stored.at) &&
    typeof stored.billing === "string" &&
    typeof (stored.problem ?? "") === "string",
};

/** Each of an agent's folders is a profile with a last call of its own. */
export async function lastCallEntry(
  agent: Agent,
  { store, env }: { store: WebStore; env: Env },
): Promise<Entry<LastCall>> {
  const folder = agent.folderOf(env);
  const id = await digestOf(realPath(folder) ?? folder);
  return store.entry(LAST_CALL, agent.name, id);
}

/** The flags can hold a path or a key, so only a digest of them is stored. */
export function digestOfFlags(flags: Io["typedFlags"]): Promise<string> {
  return digestOf([...flags].sort());
}

/** Notes a call with the standings that it read, or the error that ended it. */
export async function noteCall(
  { agent, stage, server, billing, isAgentCertain }: HookCall,
  result: { standings: Standing[] } | { error: unknown },
  { store, io }: { store: WebStore; io: Io },
): Promise<void> {
  if (!isAgentCertain) return;
  // Without a home folder, the call belongs to no profile.
  const entry = await lastCallEntry(agent, { store, env: io.optionalEnv })
    .catch(() => null);
  if (!entry) return;
  const outcome = "standings" in result
    ? outcomeOfReading(result.standings)
    : outcomeOfError(result.error);
  const call: LastCall = {
    ...outcome,
    // A path would show the names of the user's folders.
    problem: outcome.problem?.replace(/'?\S*[/\\].*/, "a file"),
    at: io.now(),
    flags: await digestOfFlags(io.typedFlags),
    origin: server instanceof URL ? server.origin : undefined,
    billing,
  };
  // Most calls are like the last, and then need not pay for a write. A prompt
  // is always noted, because `doctor` asks the user to send one.
  const last = entry.read();
  const isAlike = last && Math.abs(call.at - last.at) < MINUTE &&
    JSON.stringify({ ...last, at: call.at }) === JSON.stringify(call);
  if (!isAlike || stage === "prompt") entry.write(call);
}

function outcomeOfReading(standings: Standing[]): CallOutcome {
  const error = standings.find(({ error }) => error)?.error;
  if (error) {
    const isAboutKey = error.kind === "auth";
    return {
      problem: shortError(error),
      lackedKey: isAboutKey && error.isUnsent,
      wasKeyRefused: isAboutKey && !error.isUnsent,
    };
  }
  // A prompt gives the spending less time than a decision does.
  const ofSpending = standings.map(({ spending }) => spending?.error)
    .find((error) => error && error.kind !== "timeout");
  if (ofSpending) return { problem: shortError(ofSpending) };
  const hasFigures = standings.every(({ ageMs }) => ageMs !== null);
  return { hasRead: standings.length > 0 && hasFigures };
}

function outcomeOfError(error: unknown): CallOutcome {
  const lackedConfig = error instanceof ConfigError && error.kind === "missing";
  const lackedKey = lackedConfig || error instanceof NoAccountsError;
  return { problem: briefOf(error), lackedConfig, lackedKey };
}
