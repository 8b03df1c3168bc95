/**
 * Tells pi's model how much quota is left, pauses or stops the agent, lets a
 * refused job go on after the reset, and shows the quota in the footer.
 *
 * `zenmux-usage setup pi` installs this file. If you copy it by hand to
 * ~/.pi/agent/extensions/, the command must be on the PATH.
 */
import { type ChildProcess, execFile } from "node:child_process";
import { delimiter } from "node:path";
import process from "node:process";

/** `setup` writes the command's full path and the hook's flags in here. */
const SETUP: Setup = { command: "zenmux-usage", args: [] };

const NAME = "zenmux-usage";
/** The time limit of a call that never pauses. */
const TIMEOUT_MS = 5000;
/** The exit code with which the hook lets a refused job go on. */
const WAKE = 9;
/** The prefixes that show how a key's calls are paid for. */
const KEY_PREFIX = /^sk-(subs|payg|api)-/;
const MODEL_CALLS = ["before_provider_request", "session_before_compact"];

interface Setup {
  command: string;
  args: string[];
  /** It is set if the command needs Deno on the PATH. */
  denoFolder?: string;
}

/** The parts of pi's extension API that this file uses. */
interface Pi {
  on(name: string, handler: (event: PiEvent, ctx: Context) => unknown): void;
}

interface PiEvent {
  /** Where an input came from. */
  source?: string;
  /** It is set if an input joins a job that is running. */
  streamingBehavior?: string;
  /** Why a compaction starts, and what ends it. */
  reason?: string;
  signal?: AbortSignal;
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
  modelRegistry: {
    getApiKeyAndHeaders(model: object): Promise<{ apiKey?: string }>;
  };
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
  /** What to show when a pause starts. It comes on stderr. */
  notice?: string;
  footer?: string;
}

interface RunOptions {
  timeout?: number;
  signal?: AbortSignal;
}

type OnEnd = (error: { code?: unknown } | null, stdout: string) => void;

/** Starts the hook. On Windows, only cmd.exe can start the installed `.cmd`. */
function startHook(options: RunOptions, onEnd: OnEnd): ChildProcess {
  const { command, args, denoFolder } = SETUP;
  const env = { ...process.env };
  if (denoFolder) env.PATH = `${denoFolder}${delimiter}${env.PATH}`;
  const words = ["hook", ...args];
  if (process.platform !== "win32") {
    return execFile(command, words, { ...options, env }, onEnd);
  }
  // cmd.exe finds a script's own folder only if its bare name has no quotes.
  const line = [command, ...words]
    .map((word) => /^[\w-]+$/.test(word) ? word : `"${word}"`).join(" ");
  const verbatim = { ...options, env, windowsVerbatimArguments: true };
  return execFile("cmd.exe", ["/d", "/s", "/c", `"${line}"`], verbatim, onEnd);
}

/** Gives the hook's answer, or `{}` if it is missing, fails or is aborted. */
function runHook(
  fields: object,
  ctx: Context,
  options: RunOptions,
): Promise<Answer> {
  return new Promise<Answer>((resolve) => {
    const input = JSON.stringify({
      ...fields,
      session_id: ctx.sessionManager.getSessionId(),
      is_unattended: !ctx.hasUI,
      reads_stderr: true,
      provider_id: ctx.model?.provider,
      base_url: ctx.model?.baseUrl,
    });
    const child = startHook(
      options,
      (error, stdout) =>
        resolve(error ? { wakes: error.code === WAKE } : parseAnswer(stdout)),
    );
    child.stderr?.on("data", (line) => {
      const { notice } = parseAnswer(String(line));
      if (!notice) return;
      tellUser(ctx, notice);
      updateFooter(ctx);
    });
    child.stdin?.on("error", () => {}).end(input);
  }).catch(() => ({}));
}

function parseAnswer(text: string): Answer {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

/** The hook gets only this much of the key. */
async function keyPrefixOf(ctx: Context): Promise<string | undefined> {
  try {
    const auth = await ctx.modelRegistry.getApiKeyAndHeaders(ctx.model ?? {});
    return auth.apiKey?.match(KEY_PREFIX)?.[0];
  } catch {
    return undefined;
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
  runHook({ hook_event_name: "footer" }, ctx, { timeout: TIMEOUT_MS })
    .then(({ footer }) => ctx.ui.setStatus(NAME, footer || undefined))
    .catch(() => {});
}

export default function (pi: Pi): void {
  let wasCompacted = false;
  /** Whether a person has typed a prompt whose job has not started yet. */
  let hasTypedPrompt = false;
  /** Whether the agent is to be stopped before its next model call. */
  let isStopping = false;
  /** Ends the wait that follows a refusal. */
  let refusalWait: AbortController | undefined;
  /** The entries with which a refused job goes on, once it may. */
  let resumeEntries: object[] | undefined;
  /** A key can come from a slow command, so it is read once for each job. */
  const keyPrefixes = new Map<string | undefined, string | undefined>();

  /** The call lasts as long as a pause. An abort sends it SIGTERM. */
  async function callHook(
    fields: {
      hook_event_name: string;
      error_details?: string;
      is_typed?: boolean;
    },
    ctx: Context,
    options: RunOptions = { signal: ctx.signal },
  ): Promise<Answer> {
    // The answer to a model call cannot tell the model anything.
    const mayTell = !MODEL_CALLS.includes(fields.hook_event_name);
    const source = wasCompacted && mayTell ? "compact" : undefined;
    if (mayTell) wasCompacted = false;
    const provider = ctx.model?.provider;
    if (!keyPrefixes.has(provider)) {
      keyPrefixes.set(provider, await keyPrefixOf(ctx));
    }
    const input = { ...fields, source, key_prefix: keyPrefixes.get(provider) };
    const answer = await runHook(input, ctx, options);
    if (options.signal?.aborted) return {};
    tellUser(ctx, answer.systemMessage);
    tellUser(ctx, answer.stopReason);
    if (answer.continue === false) isStopping = true;
    return answer;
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
  pi.on("model_select", (_event, ctx) => updateFooter(ctx));
  pi.on("agent_settled", (_event, ctx) => updateFooter(ctx));
  pi.on("session_compact", () => {
    wasCompacted = true;
  });
  pi.on("input", ({ source, streamingBehavior }, ctx) => {
    // An extension can send a prompt too, for example on a schedule.
    if (!streamingBehavior) {
      hasTypedPrompt = ctx.hasUI && source !== "extension";
    }
    refusalWait?.abort();
  });
  pi.on("session_shutdown", () => refusalWait?.abort());

  pi.on("before_agent_start", async (_event, ctx) => {
    const event = {
      hook_event_name: "before_agent_start",
      is_typed: hasTypedPrompt,
    };
    // A prompt that a person types is never paused.
    const options = hasTypedPrompt ? { timeout: TIMEOUT_MS } : {};
    hasTypedPrompt = false;
    keyPrefixes.clear();
    return { message: messageOf(await callHook(event, ctx, options)) };
  });

  // A compaction calls the model, but not through before_provider_request.
  pi.on("session_before_compact", async ({ reason, signal }, ctx) => {
    if (reason === "manual" || hasTypedPrompt) return;
    const event = { hook_event_name: "session_before_compact" };
    const answer = await callHook(event, ctx, { signal });
    if (answer.continue !== false) return;
    stopIfTold(ctx);
    return { cancel: true };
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
    if (ctx.signal?.aborted) return;
    if (event.outcome === "error") return await waitAfterRefusal(event, ctx);
    // A turn without tool calls ends the job, so there is nothing to pause.
    if (!event.toolResults?.length) return;
    const answer = await callHook({ hook_event_name: "turn_end" }, ctx);
    updateFooter(ctx);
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
