/** What the hook needs to know of a coding agent. */
import type { Env } from "../config/paths.ts";
import type { Clock } from "../runtime/clock.ts";
import type { AgentServer, Billing } from "./agent_server.ts";
import type { AgentSetup } from "./agent_setup.ts";

/**
 * What an event means to the hook.
 *
 * - `start`: a session starts. The hook can only tell.
 * - `prompt`: a message is about to go to the model. The hook can tell, and it
 *   can pause the agent if no person typed the message.
 * - `after_tools`: tools have run. The hook can tell and pause.
 * - `model_call`: a request is about to be sent. The hook can only pause.
 * - `refusal`: a model call has failed. The hook can wait for the reset.
 * - `end`: the conversation is over, so nothing may wake it.
 * - `footer`: the agent asks for a line that it shows.
 */
export type Stage =
  | "start"
  | "prompt"
  | "after_tools"
  | "model_call"
  | "refusal"
  | "end"
  | "footer";

/**
 * Who can send the agent a prompt.
 *
 * - `terminal`: a person at the agent's own terminal or window.
 * - `program`: a program that drives the agent. It may be an editor with a
 *   person at it, or a script, and the two look alike.
 * - `nobody`: it runs one job, with no person there.
 */
export type Driver = "terminal" | "program" | "nobody";

/** What an agent gives to one call of the hook. */
export interface AgentInput {
  /** The fields of the JSON on stdin. */
  fields: Record<string, unknown>;
  env: Env;
}

export interface Agent {
  /** The word for it on the command line. */
  name: string;
  title: string;
  /** Whether its settings can run a command. If not, it loads our file. */
  hasCommandHooks: boolean;
  /** The folder of its settings. A variable can give it several. */
  folderOf(env: Env): string;
  /** The events that our settings, or our file, send to the hook. */
  events: Record<string, Stage>;
  /**
   * The `after_tools` event that follows a whole batch of tools, if the agent
   * has such an event beside those for each tool. The main agent waits there,
   * and sub-tasks wait at the others.
   */
  batchEvent: string | null;
  /**
   * Whether the input shows that the batch event will follow, even if the
   * session has not sent it yet.
   */
  promisesBatchEvent(input: AgentInput): boolean;
  /** Whether `continue: false` stops the agent cleanly. */
  canStop: boolean;
  /** The only event at which it stops cleanly, if the others will not do. */
  stopEvent: string | null;
  /** What a person does to end a pause, if the agent offers a way. */
  interruptKey: string | null;
  /** Whether it shows the hook's stderr to the user, at every call. */
  showsStderr: boolean;
  /**
   * When a refused job can go on after the reset. An agent that resumes only
   * `while_open` exits at a refusal if it was started for one job.
   */
  resumes: "never" | "while_open" | "always";
  /** Whether the input is from another program, which reads its settings. */
  isFromOtherProgram(input: AgentInput): boolean;
  /**
   * Whether an input with one of its events is its own, if the hook's command
   * names no agent. Several agents use the same names for their events.
   */
  sent(input: AgentInput, stage: Stage): "yes" | "perhaps" | "no";
  /** At a `model_call`: how often this same call has failed before. */
  failuresOf(input: AgentInput): number;
  driverOf(input: AgentInput): Driver;
  /** At a `prompt`: whether the agent made it, as for a task on a schedule. */
  isAutomatic(input: AgentInput, clock: Clock): boolean | Promise<boolean>;
  /**
   * At the `end`: the error of the session's last model call, if the agent may
   * have ended before the hook could hear of it. Otherwise it is `""`.
   */
  unheardErrorOf(input: AgentInput): string;
  /** The server that its model calls go to. */
  serverOf(input: AgentInput): AgentServer;
  /** How those calls are paid for. The key itself goes no further. */
  billingOf(input: AgentInput): Billing;
  /** Loads what only `setup` and `doctor` need. */
  loadSetup(): Promise<{ setup: AgentSetup }>;
}
