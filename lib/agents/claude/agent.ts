import { requireFolder } from "../../config/paths.ts";
import { isReadable } from "../../config/read_part.ts";
import { recordOf, textOf } from "../../json.ts";
import { PROVIDERS } from "../../providers/table.ts";
import type { Clock } from "../../runtime/clock.ts";
import type { Agent, AgentInput, Driver } from "../agent.ts";
import { type AgentServer, billingAt, serverAt } from "../agent_server.ts";
import { readRows } from "../transcript.ts";

/** Claude Code writes a row about 100 ms after it has started the hook. */
const TRANSCRIPT_DELAY_MS = 200;

export const CLAUDE: Agent = {
  name: "claude",
  title: "Claude Code",
  hasCommandHooks: true,
  folderOf: (env) => requireFolder(env, "CLAUDE_CONFIG_DIR", ".claude"),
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
  stopEvent: null,
  interruptKey: "Esc",
  showsStderr: false,
  resumes: "while_open",
  // Copilot sends a timestamp.
  isFromOtherProgram: ({ fields }) => "timestamp" in fields,
  sent({ fields }, stage) {
    if ("turn_id" in fields) return "no";
    // Codex sends the same input when a session starts.
    return stage === "start" ? "perhaps" : "yes";
  },
  failuresOf: () => 0,
  driverOf,
  isAutomatic,
  unheardErrorOf,
  serverOf,
  billingOf: (input) => billingAt(serverOf(input), CLAUDE.keyOf(input)),
  keyOf: ({ env }) =>
    env("ANTHROPIC_AUTH_TOKEN") ?? env("ANTHROPIC_API_KEY") ?? "",
  loadSetup: () => import("./setup.ts"),
};

/**
 * A plain `claude -p` looks like any other program. It sends only one prompt in
 * a session. An older release only names the way in which it was started.
 */
function driverOf({ env }: AgentInput): Driver {
  const attended = env("CLAUDE_CODE_SESSION_ATTENDED");
  const isProgram = attended
    ? attended === "0"
    : env("CLAUDE_CODE_ENTRYPOINT")?.startsWith("sdk-");
  return isProgram ? "program" : "terminal";
}

/** After a refusal, `claude -p` kills the hook before it has even started. */
function unheardErrorOf(input: AgentInput): string {
  if (driverOf(input) !== "program") return "";
  for (const row of readRows(textOf(input.fields.transcript_path), "end")) {
    if (row.type !== "assistant") continue;
    const [block] = [recordOf(row.message).content].flat();
    return row.isApiErrorMessage === true ? textOf(recordOf(block).text) : "";
  }
  return "";
}

async function isAutomatic(
  { fields }: AgentInput,
  clock: Clock,
): Promise<boolean> {
  const prompt = textOf(fields.prompt);
  // The end of a background task, and our own wake, start with this tag.
  if (prompt.startsWith("<task-notification>")) return true;
  const transcript = textOf(fields.transcript_path);
  if (!isReadable(transcript)) return false;
  await clock.sleep(TRANSCRIPT_DELAY_MS);
  return isScheduled(prompt, transcript);
}

/** A scheduled prompt has a row in the transcript, after the last reply. */
function isScheduled(prompt: string, transcript: string): boolean {
  for (const row of readRows(transcript, "end")) {
    if (row.type === "assistant") return false;
    if (row.subtype === "scheduled_task_fire" && row.prompt === prompt) {
      return true;
    }
  }
  return false;
}

function serverOf({ env }: AgentInput): AgentServer {
  if (!env("CLAUDECODE")) return "unknown";
  const cloud = ["BEDROCK", "VERTEX", "FOUNDRY"].find((name) =>
    /^(1|true|yes|on)$/i.test(env(`CLAUDE_CODE_USE_${name}`) ?? "")
  );
  const url = cloud
    ? env(`ANTHROPIC_${cloud}_BASE_URL`)
    : env("ANTHROPIC_BASE_URL") ?? PROVIDERS.anthropic.origin;
  return url ? serverAt(url) : "other";
}
