/** All that differs between the coding agents that run the hook. */

/**
 * What an event means to the hook.
 *
 * - `start`: a session starts. The hook can only tell.
 * - `prompt`: a message is about to go to the model. The hook can tell, and it
 *   holds the agent if no person typed the message.
 * - `after_tools`: tools have run. The hook can tell and hold.
 * - `model_call`: a request is about to be sent. The hook can only hold.
 * - `refusal`: a model call has failed. The hook can wait for the reset.
 * - `end`: the conversation is over, so nothing may wake it.
 * - `footer`: our file for pi asks for the line that it shows.
 */
export type Stage =
  | "start"
  | "prompt"
  | "after_tools"
  | "model_call"
  | "refusal"
  | "end"
  | "footer";

export interface Agent {
  name: AgentName;
  title: string;
  /** The events that our settings, or our file, send to the hook. */
  events: Record<string, Stage>;
  /** The events that only the settings of earlier releases send. */
  formerEvents?: Record<string, Stage>;
  /** A field of the input that tells it from an agent with the same events. */
  marker?: string;
  /** Whether `continue: false` stops the agent cleanly. */
  canStop: boolean;
  /** What a person does to end a pause, if the agent offers a way. */
  interruptKey?: string;
  /** Whether it shows the hook's stderr to the user, at every call. */
  showsStderr?: boolean;
}

export const AGENT_NAMES = [
  "claude",
  "codex",
  "gemini",
  "pi",
  "opencode",
] as const;

export type AgentName = typeof AGENT_NAMES[number];

export const AGENTS: Record<AgentName, Agent> = {
  claude: {
    name: "claude",
    title: "Claude Code",
    events: {
      SessionStart: "start",
      UserPromptSubmit: "prompt",
      PostToolUse: "after_tools",
      PostToolUseFailure: "after_tools",
      StopFailure: "refusal",
      SessionEnd: "end",
    },
    // Claude Code ends a sub-task that waits at this event for 10 minutes.
    formerEvents: { PostToolBatch: "after_tools" },
    canStop: true,
    interruptKey: "Esc",
  },
  codex: {
    name: "codex",
    title: "Codex",
    events: {
      SessionStart: "start",
      UserPromptSubmit: "prompt",
      PostToolUse: "after_tools",
      PreModelRequest: "model_call",
    },
    marker: "turn_id",
    canStop: false,
    interruptKey: "Esc",
  },
  gemini: {
    name: "gemini",
    title: "Gemini CLI",
    events: {
      SessionStart: "start",
      BeforeAgent: "prompt",
      AfterTool: "after_tools",
      // Only AfterTool can tell the model, but it does not follow a tool call
      // that Gemini CLI finds invalid.
      BeforeModel: "model_call",
    },
    marker: "timestamp",
    canStop: false,
    showsStderr: true,
  },
  pi: {
    name: "pi",
    title: "pi",
    events: {
      before_agent_start: "prompt",
      turn_end: "after_tools",
      before_provider_request: "model_call",
      turn_failed: "refusal",
      footer: "footer",
    },
    canStop: true,
    interruptKey: "Esc",
  },
  opencode: {
    name: "opencode",
    title: "opencode",
    events: {
      "chat.message": "prompt",
      "tool.execute.after": "after_tools",
      "chat.params": "model_call",
      "session.error": "refusal",
    },
    canStop: true,
    interruptKey: "Esc twice",
  },
};
