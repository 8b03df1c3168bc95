/**
 * Tells pi's model how much quota is left, pauses or stops the agent, lets a
 * refused job go on after the reset, and shows the quota in the footer.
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
/** The exit code with which the hook lets a refused job go on. */
const WAKE = 9;

/** The parts of pi's extension API that this file uses. */
interface Pi {
  on(name: string, handler: (event: PiEvent, ctx: Context) => unknown): void;
}

interface PiEvent {
  outcome?: string;
  message?: { errorMessage?: string };
  messageEntryId?: string;
  toolResults?: unknown[];
  entries?: object[];
}

interface Context {
  hasUI: boolean;
  signal?: AbortSignal;
  model?: { provider: string; baseUrl?: string };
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
  wakes?: boolean;
}

interface RunOptions {
  timeout?: number;
  signal?: AbortSignal;
}

/** Runs the command. If it is missing, fails or is aborted, `stdout` is "". */
function run(
  command: "hook" | "line",
  input: string,
  options: RunOptions,
): Promise<{ stdout: string; code?: unknown }> {
  return new Promise<{ stdout: string; code?: unknown }>((resolve) => {
    const child = execFile(
      NAME,
      [command],
      { ...options, env: process.env },
      (error, stdout) =>
        resolve(error ? { stdout: "", code: error.code } : { stdout }),
    );
    child.stdin?.on("error", () => {}).end(input);
  }).catch(() => ({ stdout: "" }));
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

/** An entry stays in the conversation, where a stop would drop a message. */
function entriesOf(answer: Answer): object[] {
  const message = messageOf(answer);
  return message ? [{ type: "custom_message", ...message }] : [];
}

/** Nothing waits for the footer, so the session may have ended meanwhile. */
function updateFooter(ctx: Context): void {
  if (!ctx.hasUI) return;
  run("line", "", { timeout: TIMEOUT_MS })
    .then(({ stdout }) => ctx.ui.setStatus(NAME, stdout.trim() || undefined))
    .catch(() => {});
}

export default function (pi: Pi): void {
  let wasCompacted = false;
  /** Whether the agent is to be stopped before its next model call. */
  let isStopping = false;
  /** Ends the wait that follows a refusal. */
  let refusalWait: AbortController | undefined;
  /** The entries with which a refused job goes on, once it may. */
  let resumeEntries: object[] | undefined;

  /** The call lasts as long as a pause. An abort sends it SIGTERM. */
  async function callHook(
    fields: { hook_event_name: string; error_details?: string },
    ctx: Context,
    options: RunOptions = { signal: ctx.signal },
  ): Promise<Answer> {
    // The answer to a model call cannot tell the model anything.
    const mayTell = fields.hook_event_name !== "before_provider_request";
    const input = JSON.stringify({
      ...fields,
      session_id: ctx.sessionManager.getSessionId(),
      source: wasCompacted && mayTell ? "compact" : undefined,
      is_unattended: !ctx.hasUI,
      provider_id: ctx.model?.provider,
      base_url: ctx.model?.baseUrl,
    });
    if (mayTell) wasCompacted = false;
    const { stdout, code } = await run("hook", input, options);
    if (options.signal?.aborted) return {};
    const answer = parseAnswer(stdout);
    tellUser(ctx, answer.systemMessage);
    tellUser(ctx, answer.stopReason);
    if (answer.continue === false) isStopping = true;
    return { ...answer, wakes: code === WAKE };
  }

  function stopIfTold(ctx: Context): void {
    if (isStopping) ctx.abort();
    isStopping = false;
  }

  async function waitAfterRefusal(event: PiEvent, ctx: Context): Promise<void> {
    const wait = refusalWait = new AbortController();
    ctx.signal?.addEventListener("abort", () => wait.abort());
    const { wakes } = await callHook(
      {
        hook_event_name: "turn_failed",
        error_details: event.message?.errorMessage,
      },
      ctx,
      { signal: wait.signal },
    );
    if (!wakes) return;
    const answer = await callHook({ hook_event_name: "turn_end" }, ctx, {
      signal: wait.signal,
    });
    if (wait.signal.aborted) return;
    // Without the failed reply, pi repeats the call that was refused.
    const targetId = event.messageEntryId;
    const removal = { type: "context_edit", targetId, replacement: null };
    resumeEntries = [removal, ...entriesOf(answer)];
  }

  pi.on("session_start", (_event, ctx) => updateFooter(ctx));
  pi.on("session_compact", () => {
    wasCompacted = true;
  });
  pi.on("input", () => refusalWait?.abort());
  pi.on("session_shutdown", () => refusalWait?.abort());

  pi.on("before_agent_start", async (_event, ctx) => {
    // A prompt that a person types is never held.
    const options = ctx.hasUI ? { timeout: TIMEOUT_MS } : {};
    const event = { hook_event_name: "before_agent_start" };
    return { message: messageOf(await callHook(event, ctx, options)) };
  });

  pi.on("before_provider_request", async (_event, ctx) => {
    // After some errors, pi repeats the call by itself.
    resumeEntries = undefined;
    if (!isStopping && !ctx.signal?.aborted) {
      await callHook({ hook_event_name: "before_provider_request" }, ctx);
    }
    stopIfTold(ctx);
  });

  pi.on("turn_end", async (event, ctx) => {
    updateFooter(ctx);
    if (ctx.signal?.aborted) return;
    if (event.outcome === "error") return await waitAfterRefusal(event, ctx);
    // A turn without tool calls ends the job, so there is nothing to pause.
    if (!event.toolResults?.length) return;
    const answer = await callHook({ hook_event_name: "turn_end" }, ctx);
    stopIfTold(ctx);
    const added = entriesOf(answer);
    if (added.length > 0) {
      return { entries: [...event.entries ?? [], ...added] };
    }
  });

  pi.on("agent_before_settle", ({ entries = [] }) => {
    const added = resumeEntries;
    resumeEntries = undefined;
    return added && { continue: true, entries: [...entries, ...added] };
  });
}
