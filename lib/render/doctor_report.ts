/** What `doctor` has found. It is the document of `doctor --json`. */
import type { KeyProblem } from "../providers/account.ts";

/** What is wrong, and how to fix it. */
export type Problem = KeyProblem;

export interface AccountReport {
  name: string;
  provider: string;
  /** It is `null` if reading it would cost money. */
  is_readable: boolean | null;
  /** Its use, in words. */
  state: string | null;
  problems: Problem[];
  /** What the user should know, but which is no problem. */
  warnings: Problem[];
}

/** One of the hook's settings, and where it was set. */
export interface Setting {
  value: string;
  from: "variable" | "flag" | "config" | "default";
}

export interface LimitReport {
  account: string;
  window: string;
  /** What the user asked for. */
  action: "pause" | "stop";
  /** What the hook would do at this limit now, given the time to the reset. */
  action_now: "pause" | "stop" | "warn";
  percent: number;
  from: Setting["from"] | "budget";
  /** It is `null` for a window of the plan. */
  budget_usd: number | null;
  /** A budget does not apply while the plan covers the agent's calls. */
  applies_now: boolean;
}

export interface AgentReport {
  name: string;
  title: string;
  /**
   * `ok` needs a call since the last change, an account that can be read, and a
   * limit. Without a limit, it is `only_warns`.
   */
  status: "ok" | "only_warns" | "not_checked" | "problem" | "not_set_up";
  /** The file that holds the hook, or `null` if there is none. */
  file: string | null;
  settings:
    | Record<"account" | "pause_at" | "stop_at" | "max_wait", Setting>
    | null;
  limits: LimitReport[];
  last_call: { at: string; problem: string | null } | null;
  /** What the user must do, if the status is `not_checked`. */
  how_to_check: string | null;
  /** When the agent skips the hook without a sign that we could see. */
  caveat: string | null;
  problems: Problem[];
  warnings: Problem[];
}

export interface DoctorReport {
  ok: boolean;
  config: { sources: string[]; problems: Problem[]; warnings: Problem[] };
  storage: { works: boolean; problems: Problem[] };
  accounts: AccountReport[];
  agents: AgentReport[];
  /** The pauses that are going on. */
  pauses: {
    account: string | null;
    until: string | null;
    cause: string | null;
  }[];
  /** The oldest comes first. */
  incidents: { at: string; agent: string; kind: string; reason: string }[];
  /** It is `null` unless the command was installed from JSR. */
  upgrade_command: string | null;
}

export function problemsIn(
  report: Pick<DoctorReport, "config" | "storage" | "accounts" | "agents">,
): Problem[] {
  const { config, storage, accounts, agents } = report;
  return [config, storage, ...accounts, ...agents]
    .flatMap(({ problems }) => problems);
}
