import { textOf } from "../../json.ts";
import { kindOf } from "../../keys/key_kinds.ts";
import { providerOfHost, PROVIDERS } from "../../providers/table.ts";
import type { Agent, AgentInput } from "../agent.ts";
import { type AgentServer, serverAt } from "../agent_server.ts";

export const CLAUDE: Agent = {
  name: "claude",
  title: "Claude Code",
  hasCommandHooks: true,
  events: {
    SessionStart: "start",
    UserPromptSubmit: "prompt",
    PostToolUse: "after_tools",
    PostToolUseFailure: "after_tools",
    PostToolBatch: "after_tools",
    StopFailure: "refusal",
    SessionEnd: "end",
  },
  // Esc at PostToolUse makes a finished tool look rejected, and no such event
  // follows a denied tool. But a sub-task that waits at PostToolBatch is ended
  // after 10 minutes.
  batchEvent: "PostToolBatch",
  canStop: true,
  interruptKey: "Esc",
  showsStderr: false,
  resumes: "at_terminal",
  sent({ fields, env }, stage) {
    const hasForeignField = "turn_id" in fields ||
      stage === "start" && "timestamp" in fields;
    if (hasForeignField) return "perhaps";
    // Codex sends the same input when a session starts.
    return stage === "start" && !env("CLAUDECODE") ? "perhaps" : "yes";
  },
  isRetry: () => false,
  isUnattended: ({ env }) => env("CLAUDE_CODE_SESSION_ATTENDED") === "0",
  // A sub-task's report, and our own wake, come as prompts too.
  isTyped: ({ fields }) =>
    !textOf(fields.prompt).startsWith("<task-notification>"),
  serverOf,
  loadSetup: () => import("./setup.ts"),
};

function serverOf({ env }: AgentInput): AgentServer {
  if (!env("CLAUDECODE")) return "unknown";
  const cloud = ["BEDROCK", "VERTEX", "FOUNDRY"].find((name) =>
    /^(1|true|yes|on)$/i.test(env(`CLAUDE_CODE_USE_${name}`) ?? "")
  );
  const url = cloud
    ? env(`ANTHROPIC_${cloud}_BASE_URL`)
    : env("ANTHROPIC_BASE_URL") ?? PROVIDERS.anthropic.origin;
  if (!url) return "other";
  const server = serverAt(url);
  const key = env("ANTHROPIC_AUTH_TOKEN") ?? env("ANTHROPIC_API_KEY") ?? "";
  const isPayAsYouGo = server instanceof URL &&
    providerOfHost(server) === "zenmux" && kindOf(key).isPayAsYouGo;
  return isPayAsYouGo ? "other" : server;
}
