/** Reads the input of one call of the hook. */
import type { Env } from "../config/paths.ts";
import { UsageError } from "../errors.ts";
import { isGranted } from "../runtime/permissions.ts";
import { type AgentServer, serverOf } from "../agents/agent_server.ts";
import { type Agent, AGENTS, type Stage } from "../agents/table.ts";

/** One call of the hook. Nothing else of its input is kept. */
export interface HookCall {
  agent: Agent;
  event: string;
  stage: Stage;
  conversation: string;
  /** The id of the sub-task that calls, if it is not the main agent. */
  subtask?: string;
  /** Whether the agent shows that no person is at its terminal. */
  isUnattended: boolean;
  /** Whether the call is for a message that a person has just typed. */
  isTypedPrompt: boolean;
  /** Whether the model has just lost what it was told. */
  isCompacted: boolean;
  /** At a `refusal`: whether the agent shows a cause that is not quota. */
  hasOtherCause: boolean;
  /** Whether the agent shows a line of JSON on stderr while the hook runs. */
  readsStderr: boolean;
  /**
   * Whether `agent` is surely right. Codex and Claude Code send the same input
   * when a session starts.
   */
  isAgentCertain: boolean;
  server: AgentServer;
}

type Fields = Record<string, unknown>;

export function parseCall(input: string, env: Env): HookCall {
  const fields = fieldsOf(input);
  const conversation = textOf(fields.session_id);
  if (!conversation) {
    throw new UsageError(
      "stdin is not a hook's JSON with a session_id",
      "To see the settings, run: zenmux-usage hook --setup claude",
    );
  }
  const event = textOf(fields.hook_event_name);
  const { agent, stage } = lookUpEvent(event, fields);
  const isUnattended = isUnattendedRun(agent, fields, env);
  // Codex has no event for a failed call, but it repeats that call.
  const isRetry = stage === "model_call" &&
    typeof fields.attempt_number === "number" && fields.attempt_number > 1;
  return {
    agent,
    event,
    stage: isRetry ? "refusal" : stage,
    conversation,
    subtask: textOf(fields.agent_id) || undefined,
    isUnattended,
    isTypedPrompt: stage === "prompt" && !isUnattended && isTyped(fields),
    isCompacted: fields.source === "compact",
    hasOtherCause: stage === "refusal" && hasOtherCause(fields),
    readsStderr: fields.reads_stderr === true,
    isAgentCertain: agent !== AGENTS.claude || stage !== "start" ||
      env("CLAUDECODE") !== undefined,
    server: serverOf(agent, fields, env),
  };
}

/** The input is private, and even a parser's message would quote it. */
function fieldsOf(input: string): Fields {
  try {
    return Object(JSON.parse(input));
  } catch {
    return {};
  }
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function lookUpEvent(
  event: string,
  fields: Fields,
): { agent: Agent; stage: Stage } {
  const known = Object.values(AGENTS).flatMap((agent) =>
    Object.entries({ ...agent.events, ...agent.formerEvents })
      .map(([event, stage]) => ({ agent, event, stage }))
  );
  const matches = known.filter((one) => one.event === event);
  const match =
    matches.find(({ agent }) => agent.marker && agent.marker in fields) ??
      matches[0];
  if (match) return match;
  const events = new Set(known.map(({ event }) => event));
  throw new UsageError(
    "This is not an event that it answers",
    `Use it for ${[...events].join(", ")}`,
  );
}

/**
 * Whether no person is at the agent's terminal. Our files for pi and opencode
 * send a field for it. Gemini CLI gives no sign, so it counts as attended.
 */
function isUnattendedRun(agent: Agent, fields: Fields, env: Env): boolean {
  if (agent === AGENTS.claude) {
    return env("CLAUDE_CODE_SESSION_ATTENDED") === "0";
  }
  if (agent === AGENTS.codex) {
    return isCodexExec(textOf(fields.transcript_path));
  }
  return fields.is_unattended === true;
}

/** The first record of Codex's transcript says how the session was started. */
function isCodexExec(transcript: string): boolean {
  try {
    if (!isGranted("read", transcript)) return false;
    if (!Deno.statSync(transcript).isFile) return false;
    using file = Deno.openSync(transcript);
    const start = new Uint8Array(256 * 1024);
    const size = file.readSync(start) ?? 0;
    const text = new TextDecoder().decode(start.subarray(0, size));
    return JSON.parse(text.slice(0, text.indexOf("\n"))).payload.source ===
      "exec";
  } catch {
    return false;
  }
}

/** Claude Code sends a sub-task's report, and our own wake, as prompts too. */
function isTyped(fields: Fields): boolean {
  return !fields.agent_id && fields.is_typed !== false &&
    !textOf(fields.prompt).startsWith("<task-notification>");
}

/**
 * Whether the call failed for another reason than spent quota. Spent quota
 * gives HTTP 402 or 429, but so does missing credit.
 */
function hasOtherCause(fields: Fields): boolean {
  const error = textOf(fields.error_details) ||
    textOf(fields.last_assistant_message);
  const status = error.match(/\b[45]\d\d\b/)?.[0];
  if (status) {
    return status !== "402" && status !== "429" ||
      /insufficient_credit|reject_no_credit/.test(error);
  }
  return !["", "unknown", "rate_limit"].includes(textOf(fields.error));
}
