/** Reads the input of one call of the hook. */
import type { Agent, AgentInput, Driver, Stage } from "../agents/agent.ts";
import type { AgentServer, Billing } from "../agents/agent_server.ts";
import { AGENTS } from "../agents/table.ts";
import { UsageError } from "../errors.ts";
import { recordOf, textOf } from "../json.ts";
import type { Io } from "../runtime/io.ts";

/** One call of the hook. Nothing else of its input is kept. */
export interface HookCall {
  agent: Agent;
  event: string;
  stage: Stage;
  conversation: string;
  /** The id of the sub-task that calls, if it is not the main agent. */
  subtask?: string;
  driver: Driver;
  /** Whether the call is for a prompt that the driver sent, not the agent. */
  isDriversPrompt: boolean;
  /** Whether the agent shows that its event for a batch of tools will come. */
  promisesBatchEvent: boolean;
  /** Whether the model has just lost what it was told. */
  isCompacted: boolean;
  /** At a `refusal`: whether the agent shows a cause that is not quota. */
  hasOtherCause: boolean;
  /** At the `end`: whether the last model call may have been refused. */
  endsOnRefusal: boolean;
  /** Whether the agent shows a line of JSON on stderr while the hook runs. */
  readsStderr: boolean;
  /**
   * It is above 0 if the agent repeats a failed call by itself. That call needs
   * no wake, and the cause of its failure is not known.
   */
  retryCount: number;
  /** Whether `agent` is surely right. Two agents may send the same input. */
  isAgentCertain: boolean;
  server: AgentServer;
  billing: Billing;
}

type Fields = AgentInput["fields"];

/**
 * Gives `null` for a program that only reads the settings of an agent. Without
 * `agentName`, the agent is guessed from its input.
 */
export async function parseCall(
  text: string,
  agentName: string | undefined,
  io: Io,
): Promise<HookCall | null> {
  const fields = fieldsOf(text);
  const input = { fields, env: io.optionalEnv };
  const conversation = textOf(fields.session_id);
  if (!conversation) {
    throw new UsageError(
      "stdin is not a hook's JSON with a session_id",
      "To see the settings, run: zenmux-usage hook --setup claude",
    );
  }
  const event = textOf(fields.hook_event_name);
  const sender = findSender(event, input, agentName);
  if (!sender) return null;
  const { agent, stage, isCertain } = sender;
  const subtask = textOf(fields.agent_id) || undefined;
  const retryCount = stage === "model_call" ? agent.failuresOf(input) : 0;
  return {
    agent,
    event,
    stage: retryCount > 0 ? "refusal" : stage,
    conversation,
    subtask,
    driver: agent.driverOf(input),
    isDriversPrompt: stage === "prompt" && !subtask &&
      !await agent.isAutomatic(input, io),
    promisesBatchEvent: agent.promisesBatchEvent(input),
    isCompacted: fields.source === "compact",
    hasOtherCause: stage === "refusal" && hasOtherCause(fields),
    endsOnRefusal: stage === "end" &&
      isAboutQuota(agent.unheardErrorOf(input)) === true,
    readsStderr: fields.reads_stderr === true,
    retryCount,
    isAgentCertain: isCertain,
    server: agent.serverOf(input),
    billing: agent.billingOf(input),
  };
}

/** Whether the call is for a message that a person has surely just typed. */
export function isTypedPrompt({ isDriversPrompt, driver }: HookCall): boolean {
  return isDriversPrompt && driver === "terminal";
}

/** Whether a stop is left to a later event, which precedes each model call. */
export function leavesStopToLaterEvent(call: HookCall): boolean {
  const { event, agent: { stopEvent } } = call;
  return stopEvent !== null && event !== stopEvent;
}

/** Whether the agent passes on the text of this call's answer. */
export function canTell({ stage }: HookCall): boolean {
  return stage === "start" || stage === "prompt" || stage === "after_tools";
}

/**
 * Whether another call of the hook answers for this one. Some versions of an
 * agent, and some settings, lack one of the two kinds of event. So that other
 * event must be promised, or be among those that the session has sent.
 */
export function isLeftToAnotherEvent(call: HookCall, seen: string[]): boolean {
  const { agent: { batchEvent, events }, event, stage, subtask } = call;
  if (stage !== "after_tools" || batchEvent === null) return false;
  const isPreferred = (name: string) =>
    events[name] === "after_tools" &&
    (subtask ? name !== batchEvent : name === batchEvent);
  const coming = call.promisesBatchEvent ? [...seen, batchEvent] : seen;
  return !isPreferred(event) && coming.some(isPreferred);
}

/** The input is private, and even a parser's message would quote it. */
function fieldsOf(input: string): Fields {
  try {
    return recordOf(JSON.parse(input));
  } catch {
    return {};
  }
}

/** The agent that sent the event, and what the event means there. */
function findSender(
  event: string,
  input: AgentInput,
  agentName: string | undefined,
): { agent: Agent; stage: Stage; isCertain: boolean } | null {
  const named = AGENTS.filter(({ name }) => name === agentName);
  const known = (named.length > 0 ? named : AGENTS).flatMap((agent) =>
    Object.entries(agent.events)
      .map(([event, stage]) => ({ agent, event, stage }))
  );
  const matches = known.filter((one) => one.event === event);
  for (const answer of ["yes", "perhaps"]) {
    const match = matches.find(({ agent, stage }) =>
      !agent.isFromOtherProgram(input) &&
      (named.length > 0 || agent.sent(input, stage) === answer)
    );
    if (match) return { ...match, isCertain: answer === "yes" };
  }
  if (matches.length > 0) return null;
  const events = new Set(known.map(({ event }) => event));
  throw new UsageError(
    "This is not an event that it answers",
    `Use it for ${[...events].join(", ")}`,
  );
}

/** Vendors refuse a call with one of these statuses when quota is spent. */
const QUOTA_STATUSES = ["402", "403", "429"];
/**
 * With Extra Usage on and no credit left, a spent window gives an error about
 * credit, which the window's reset ends too.
 */
const QUOTA_WORDS = /quota|budget|usage limit|credit/i;
/** These causes come with the same statuses, and no reset ends them. */
const OTHER_CAUSES = /invalid.{0,10}(key|token)|moderation/i;

/**
 * Whether the error clearly names another cause than spent quota. If it does
 * not, our own reading decides.
 */
function hasOtherCause(fields: Fields): boolean {
  const error = textOf(fields.error_details) ||
    textOf(fields.last_assistant_message);
  const isUnclear = ["", "unknown", "rate_limit", "billing_error"].includes(
    textOf(fields.error),
  );
  return !(isAboutQuota(error) ?? isUnclear);
}

/** Whether spent quota can give this error, or `null` if it does not say. */
function isAboutQuota(error: string): boolean | null {
  if (OTHER_CAUSES.test(error)) return false;
  if (QUOTA_WORDS.test(error)) return true;
  const status = error.match(/\b[45]\d\d\b/)?.[0];
  return status ? QUOTA_STATUSES.includes(status) : null;
}
