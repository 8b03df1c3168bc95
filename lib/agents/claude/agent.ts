import { isReadable, requireFolder } from "../../config/paths.ts";
import { recordOf, textOf } from "../../json.ts";
import { join } from "../../path.ts";
import { PROVIDERS } from "../../providers/table.ts";
import type { Clock } from "../../runtime/clock.ts";
import type { Agent, AgentInput, Driver } from "../agent.ts";
import { type AgentServer, billingAt, serverAt } from "../agent_server.ts";
import { readJson, readLastRows } from "../read_files.ts";

/** Claude Code writes a row about 100 ms after it has started the hook. */
const TRANSCRIPT_DELAY_MS = 200;

/**
 * For each cloud's service: the end of the variable `CLAUDE_CODE_USE_*` that
 * selects it, and the variable that can give it another URL.
 */
const CLOUDS = {
  BEDROCK: "ANTHROPIC_BEDROCK_BASE_URL",
  MANTLE: "ANTHROPIC_BEDROCK_MANTLE_BASE_URL",
  VERTEX: "ANTHROPIC_VERTEX_BASE_URL",
  FOUNDRY: "ANTHROPIC_FOUNDRY_BASE_URL",
  ANTHROPIC_AWS: "ANTHROPIC_AWS_BASE_URL",
  ANTHROPIC_GOOGLE_CLOUD: "ANTHROPIC_GOOGLE_CLOUD_BASE_URL",
};

/**
 * How a prompt starts if it reports the end of a background task or our own
 * wake, or if it brings a message from another agent.
 */
const AUTOMATIC_PROMPT =
  /^<(task-notification|channel|(cross-session|teammate|agent)-message)[\s>]/;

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
  promisesBatchEvent,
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
  billingOf(input) {
    const { env } = input;
    const key = env("ANTHROPIC_AUTH_TOKEN") ?? env("ANTHROPIC_API_KEY");
    return billingAt(serverOf(input), key ?? "");
  },
  loadSetup: () => import("./setup.ts"),
};

/**
 * The release that added `PostToolBatch` also added `duration_ms`. But a user
 * may have removed our entry for that event, because older releases warn of it.
 */
function promisesBatchEvent({ fields, env }: AgentInput): boolean {
  if (!("duration_ms" in fields)) return false;
  if (env("CLAUDE_PLUGIN_ROOT")) return true;
  const { hooks } = readJson(join(CLAUDE.folderOf(env), "settings.json"));
  const entries = recordOf(hooks).PostToolBatch ?? [];
  return JSON.stringify(entries).includes("zenmux-usage");
}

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
  for (const row of readLastRows(textOf(input.fields.transcript_path))) {
    if (row.type !== "assistant") continue;
    const [block] = [recordOf(row.message).content].flat();
    return row.isApiErrorMessage === true ? textOf(recordOf(block).text) : "";
  }
  return "";
}

/** Release 2.1.358 documents a `source`, but does not send it yet. */
async function isAutomatic(
  { fields }: AgentInput,
  clock: Clock,
): Promise<boolean> {
  const source = textOf(fields.source);
  if (source) return source !== "user" && source !== "sdk";
  const prompt = textOf(fields.prompt);
  if (AUTOMATIC_PROMPT.test(prompt)) return true;
  const transcript = textOf(fields.transcript_path);
  if (!isReadable(transcript)) return false;
  await clock.sleep(TRANSCRIPT_DELAY_MS);
  return isScheduled(prompt, transcript);
}

/** A scheduled prompt has a row in the transcript, after the last reply. */
function isScheduled(prompt: string, transcript: string): boolean {
  for (const row of readLastRows(transcript)) {
    if (row.type === "assistant") return false;
    if (row.subtype === "scheduled_task_fire" && row.prompt === prompt) {
      return true;
    }
  }
  return false;
}

function serverOf({ env }: AgentInput): AgentServer {
  if (!env("CLAUDECODE")) return "unknown";
  const cloud = Object.entries(CLOUDS).find(([name]) =>
    /^(1|true|yes|on)$/i.test(env(`CLAUDE_CODE_USE_${name}`) ?? "")
  );
  const url = cloud
    ? env(cloud[1])
    : env("ANTHROPIC_BASE_URL") ?? PROVIDERS.anthropic.origin;
  return url ? serverAt(url) : "other";
}
