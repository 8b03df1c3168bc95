/**
 * Tells pi's model how much ZenMux quota is left, pauses or stops the agent, and
 * shows the quota in the footer.
 *
 * Copy this file to ~/.pi/agent/extensions/zenmux-usage.ts. It needs
 * `zenmux-usage` on the PATH, and the `hook` section of that command's config
 * says when to pause or stop.
 */
import { execFile } from "node:child_process";
import process from "node:process";

const NAME = "zenmux-usage";
/** The time limit of a call that never pauses. */
const TIMEOUT_MS = 5000;

/** The parts of pi's extension API that this file uses. */
interface Pi {
  on(name: string, handler: (event: PiEvent, ctx: Context) => unknown): void;
}

interface PiEvent {
  toolResults?: unknown[];
  entries?: object[];
}

interface Context {
  hasUI: boolean;
  signal?: AbortSignal;
  sessionManager: { getSessionId(): string };
  ui: {
    notify(text: string, level: "warning"): void;
    setStatus(key: string, text: string | undefined): void;
  };
  abort(): void;
}

interface Answer {
  hookSpecificOutput?: { additionalContext?: string };
  systemMessage?: string;
  continue?: boolean;
  stopReason?: string;
}

/** Gives the command's stdout, or "" if it is missing, fails or is aborted. */
function run(
  command: "hook" | "line",
  options: { timeout?: number; signal?: AbortSignal },
  input = "",
): Promise<string> {
  return new Promise<string>((resolve) => {
    const { stdin } = execFile(
      NAME,
      [command],
      { ...options, env: process.env },
      (error, stdout) => resolve(error ? "" : stdout),
    );
    stdin?.on("error", () => {}).end(input);
  }).catch(() => "");
}

function parseAnswer(text: string): Answer {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

function tellUser(ctx: Context, text?: string): void {
  if (!text) return;
  if (ctx.hasUI) ctx.ui.notify(text, "warning");
  else console.error(text);
}

function messageOf(answer: Answer): object | undefined {
  const content = answer.hookSpecificOutput?.additionalContext;
  return content ? { customType: NAME, content, display: false } : undefined;
}

/** Nothing waits for the footer. Its context is invalid if the session has ended. */
function updateFooter(ctx: Context): void {
  if (!ctx.hasUI) return;
  run("line", { timeout: TIMEOUT_MS })
    .then((line) => ctx.ui.setStatus(NAME, line.trim() || undefined))
    .catch(() => {});
}

export default function (pi: Pi): void {
  let wasCompacted = false;

  async function callHook(
    event: string,
    ctx: Context,
    options: Parameters<typeof run>[1],
  ): Promise<Answer> {
    const input = JSON.stringify({
      session_id: ctx.sessionManager.getSessionId(),
      hook_event_name: event,
      source: wasCompacted ? "compact" : undefined,
    });
    wasCompacted = false;
    const answer = parseAnswer(await run("hook", options, input));
    tellUser(ctx, answer.systemMessage);
    return answer;
  }

  pi.on("session_start", (_event, ctx) => updateFooter(ctx));
  pi.on("session_compact", () => {
    wasCompacted = true;
  });

  pi.on("before_agent_start", async (_event, ctx) => {
    const answer = await callHook("before_agent_start", ctx, {
      timeout: TIMEOUT_MS,
    });
    return { message: messageOf(answer) };
  });

  pi.on("turn_end", async ({ toolResults, entries = [] }, ctx) => {
    updateFooter(ctx);
    // A turn without tool calls ends the job, so there is nothing to pause.
    if (!toolResults?.length || ctx.signal?.aborted) return;
    // This call lasts as long as the pause. The user's abort sends it SIGTERM.
    const answer = await callHook("turn_end", ctx, { signal: ctx.signal });
    if (answer.continue === false) {
      tellUser(ctx, answer.stopReason);
      ctx.abort();
    }
    // An entry stays in the conversation, where a stop would drop a queued message.
    const message = messageOf(answer);
    return message &&
      { entries: [...entries, { type: "custom_message", ...message }] };
  });
}
