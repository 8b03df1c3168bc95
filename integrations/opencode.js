/**
 * Tells opencode's model how much quota is left, pauses or stops the agent, and
 * lets a refused job go on after the reset. It works in opencode 1 and 2, which
 * have different interfaces for plugins.
 *
 * `zenmux-usage setup opencode` installs this file. If you copy it by hand to
 * ~/.config/opencode/plugins/, the command must be on the PATH.
 */
import { execFile } from "node:child_process";
import { delimiter } from "node:path";
import process from "node:process";

/** `setup` writes the command's full path and the hook's flags in here. */
const SETUP = { command: "zenmux-usage", args: [] };

/** The time limit of a call that never pauses. */
const TIMEOUT_MS = 5000;
/** The prefixes that show how a key's calls are paid for. */
const KEY_PREFIX = /^sk-(subs|payg|api)-/;
/** A toast is gone after some seconds, and a pause lasts hours. */
const REMINDER_MS = 30_000;
/** The exit code with which the hook lets a refused job go on. */
const WAKE = 9;

/** Starts the hook. On Windows, only cmd.exe can start the installed `.cmd`. */
function startHook(options, onEnd) {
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
function runHook(input, options, onNotice) {
  return new Promise((resolve) => {
    const child = startHook(
      options,
      (error, stdout) =>
        resolve(error ? { wakes: error.code === WAKE } : parseAnswer(stdout)),
    );
    child.stderr?.on("data", (line) => onNotice(parseAnswer(line).notice));
    child.stdin?.on("error", () => {}).end(JSON.stringify(input));
  }).catch(() => ({}));
}

function parseAnswer(text) {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

/** The fields that tell the hook where a model's calls go, and who pays. */
function routeOf(providerID, { url, key }) {
  return {
    provider_id: providerID,
    base_url: url || process.env[`${providerID.toUpperCase()}_BASE_URL`],
    key_prefix: KEY_PREFIX.exec(key)?.[0],
  };
}

/** A session of either version, and its calls of the hook. */
class Session {
  /** The session of the main agent. It is this one, except in a sub-task. */
  main = this;
  /** What `routeOf` gave for its model. */
  route = {};
  /** Whether no person is there. A sub-task takes this from `main`. */
  isUnattended = false;
  /** Whether it was compacted since the hook could last tell the model. */
  wasCompacted = false;
  /** Whether it is to be stopped before its next model call. */
  isStopping = false;
  #pauses = new AbortController();
  #refusalWait;
  #lastNotice;

  /** `show` tells the user, and `remind` repeats the notice of a pause. */
  constructor(id, { show, remind }) {
    this.id = id;
    this.show = show;
    this.remind = remind;
  }

  get isSubtask() {
    return this.main !== this;
  }

  /** By default, the call lasts as long as a pause. */
  async callHook(fields, options = { signal: this.#pauses.signal }) {
    const input = {
      ...this.route,
      session_id: this.main.id,
      agent_id: this.isSubtask ? this.id : undefined,
      is_unattended: this.main.isUnattended,
      reads_stderr: true,
      ...fields,
    };
    let reminder;
    const answer = await runHook(input, options, (notice) => {
      if (!notice) return;
      this.main.#announcePause(notice);
      reminder ??= setInterval(() => this.remind?.(notice), REMINDER_MS);
    });
    clearInterval(reminder);
    if (answer.continue === false) this.isStopping = true;
    const lines = [answer.systemMessage, answer.stopReason].filter(Boolean);
    if (lines.length > 0) await this.show(lines.join("\n"));
    return answer;
  }

  /** Calls the hook where it can add text for the model, and gives that. */
  async textForModel(fields, options) {
    const source = this.wasCompacted ? "compact" : undefined;
    this.wasCompacted = false;
    const answer = await this.callHook({ ...fields, source }, options);
    return answer.hookSpecificOutput?.additionalContext;
  }

  /** Waits for the reset, and says whether the refused job is to go on. */
  async waitAfterRefusal(fields, { status, body = "" }) {
    // A sub-task's error goes to its parent.
    if (!status || this.isSubtask) return false;
    this.cancelResume();
    const { signal } = this.#refusalWait = new AbortController();
    const input = { ...fields, error_details: `${status} ${body}` };
    const { wakes } = await this.callHook(input, { signal });
    return wakes && !signal.aborted;
  }

  cancelResume() {
    this.#refusalWait?.abort();
  }

  /** Sends SIGTERM to each hook that is still waiting in a pause. */
  endPauses() {
    this.#pauses.abort();
    this.#pauses = new AbortController();
    this.#lastNotice = undefined;
  }

  /** Parallel tools pause together, and each of them sends the same notice. */
  #announcePause(notice) {
    if (notice === this.#lastNotice) return;
    this.#lastNotice = notice;
    this.show(notice);
  }
}

// opencode 1

/** Whether opencode was started with one of these commands, after any flags. */
function isStartedWith(...commands) {
  return process.argv.slice(2).some((word) => commands.includes(word));
}

/**
 * Under `opencode run --attach`, this file runs in the server. All that shows
 * such a run there is that its new session may ask no questions.
 */
function mayNotAsk({ permission: rules }) {
  return Array.isArray(rules) &&
    rules.some(({ permission, action }) =>
      permission === "question" && action === "deny"
    );
}

function routeInVersion1(providerID, { options, key }, model) {
  const url = options?.baseURL || model?.api?.url;
  return routeOf(providerID, { url, key: options?.apiKey ?? key });
}

function startVersion1({ client }) {
  const isRun = isStartedWith("run");
  /** A server has many sessions at once, and a terminal shows only one. */
  const isServer = isStartedWith("serve", "web", "acp");
  const sessions = new Map();
  /** For each session, the agent, model and system of its last message. */
  const senders = new Map();
  /** Sessions whose next message is the one with which we let them go on. */
  const waking = new Set();

  function showToast(message) {
    const body = { message, variant: "warning", duration: 15_000 };
    client.tui.showToast({ body }).catch(() => {});
  }

  function show(message) {
    // `opencode run` shows no toasts.
    if (isRun) console.error(message);
    showToast(message);
  }

  function sessionOf(id) {
    if (!sessions.has(id)) {
      const session = new Session(id, { show, remind: showToast });
      session.isUnattended = isRun;
      sessions.set(id, session);
    }
    return sessions.get(id);
  }

  /** A message names its model, but only a model call shows the provider. */
  async function lookUpRoute({ providerID, modelID } = {}) {
    try {
      const { data } = await client.config.providers();
      const provider = data.providers.find(({ id }) => id === providerID);
      return routeInVersion1(providerID, provider, provider.models[modelID]);
    } catch {
      return {};
    }
  }

  /** For `opencode run`, which exits at once, the hook only notes a refusal. */
  async function resume(id, { statusCode, responseBody }) {
    const wakes = await sessionOf(id).waitAfterRefusal(
      { hook_event_name: "session.error" },
      { status: statusCode, body: responseBody },
    );
    if (!wakes) return;
    waking.add(id);
    const body = { ...senders.get(id), parts: [] };
    await client.session.promptAsync({ path: { id }, body })
      .catch(() => waking.delete(id));
  }

  function noteNewSession(info) {
    const session = sessionOf(info.id);
    if (info.parentID) session.main = sessionOf(info.parentID).main;
    else if (mayNotAsk(info)) session.isUnattended = true;
    else if (!isServer) {
      // This is all that a plugin sees of /clear.
      for (const earlier of sessions.values()) earlier.cancelResume();
    }
  }

  return {
    event({ event: { type, properties } }) {
      const { sessionID, info, error } = properties ?? {};
      if (type === "session.created") noteNewSession(info);
      const isUndone = type === "session.updated" && info.revert;
      if (isUndone || type === "session.deleted") {
        sessionOf(info.id).cancelResume();
      }
      if (type === "session.compacted") {
        sessionOf(sessionID).wasCompacted = true;
      }
      if (type === "session.error") return resume(sessionID, error?.data ?? {});
      if (type === "session.idle") {
        // The user may have aborted during a pause, or before a stop.
        sessionOf(sessionID).endPauses();
        sessionOf(sessionID).isStopping = false;
      }
    },

    async "chat.message"({ sessionID }, { message, parts }) {
      const session = sessionOf(sessionID);
      const { agent, model, system } = message;
      senders.set(sessionID, { agent, model, system });
      session.route = await lookUpRoute(model);
      const isTyped = !waking.delete(sessionID) && !session.isUnattended &&
        !session.isSubtask && parts.some(({ synthetic }) => !synthetic);
      const text = await session.textForModel(
        { hook_event_name: "chat.message", is_typed: isTyped },
        isTyped ? { timeout: TIMEOUT_MS } : undefined,
      );
      if (!text) return;
      // Parts are sorted by their id, so this one follows the user's own.
      const id = `${parts.at(-1)?.id ?? `prt_${message.id}`}-quota`;
      parts.push({
        id,
        sessionID,
        messageID: message.id,
        type: "text",
        text,
        synthetic: true,
      });
    },

    async "tool.execute.after"({ sessionID }, result) {
      const fields = { hook_event_name: "tool.execute.after" };
      const text = await sessionOf(sessionID).textForModel(fields);
      if (!text || !result) return;
      // An MCP tool's result is a list, and any other tool's is a string.
      if (Array.isArray(result.content)) {
        result.content.push({ type: "text", text });
      } else result.output += `\n\n${text}`;
    },

    // This also follows a tool that failed. The stop is made here, because an
    // abort from a tool's own hook would discard the tool's output.
    async "chat.params"({ sessionID, agent, model, provider }) {
      // The call for a title runs beside the job's first one.
      if (agent === "title") return;
      const session = sessionOf(sessionID);
      session.route = routeInVersion1(model.providerID, provider ?? {}, model);
      if (!session.isStopping) {
        await session.callHook({ hook_event_name: "chat.params" });
      }
      if (!session.isStopping) return;
      session.isStopping = false;
      await client.session.abort({ path: { id: sessionID } }).catch(() => {});
    },
  };
}

// opencode 2

async function routeInVersion2(ctx, { providerID, id }) {
  const { data: provider } = await ctx.provider.get({ providerID });
  const { data: models } = await ctx.model.list();
  const model = models.find((one) =>
    one.providerID === providerID && one.id === id
  );
  const { baseURL, apiKey } = { ...provider.settings, ...model?.settings };
  const { active, resolve } = ctx.integration.connection;
  const connection = await active(provider.integrationID ?? providerID);
  const login = connection && await resolve(connection);
  const key = login?.key ?? apiKey;
  // If it has two keys, we cannot tell which one it sends.
  const isOnlyKey = !apiKey || apiKey === key;
  return routeOf(providerID, { url: baseURL, key: isOnlyKey ? key : "" });
}

/**
 * opencode 2 builds each request from its own record of the conversation. So
 * each of our notes is put in again, after the message that it first followed.
 */
function insertNotes(messages, notes) {
  for (const { afterID, text } of notes) {
    let index = messages.findIndex(({ id }) => id === afterID) + 1;
    // That message may have been undone, or compacted.
    if (index === 0) continue;
    // The results of tools, and our notes, have no id.
    while (index < messages.length && !messages[index].id) index++;
    messages.splice(index, 0, {
      role: "user",
      content: [{ type: "text", text }],
    });
  }
}

class Version2Session extends Session {
  isUnattended = true;
  /** Whether a prompt has come that the hook has not heard of. */
  hasNewPrompt = false;
  /** Whether it was interrupted, and has had no prompt since. */
  isInterrupted = false;
  /** The texts that the model was given. */
  notes = [];
}

async function startVersion2(ctx) {
  const sessions = new Map();
  /** The ids of our messages that are for the user, and not for the model. */
  const shownIDs = new Set();

  /** A plugin in the server can show text only as a message in the session. */
  async function show({ main }, text) {
    if (main.isUnattended) return;
    const message = { sessionID: main.id, text, description: text };
    await ctx.session.synthetic({ ...message, resume: false })
      .then(({ id }) => shownIDs.add(id), () => {});
  }

  async function sessionOf(sessionID) {
    if (sessions.has(sessionID)) return sessions.get(sessionID);
    const session = new Version2Session(sessionID, {
      show: (text) => show(session, text),
    });
    sessions.set(sessionID, session);
    const { parentID } = await ctx.session.get({ sessionID });
    if (parentID) session.main = (await sessionOf(parentID)).main;
    return session;
  }

  async function stopIfTold(session) {
    if (!session.isStopping) return;
    session.isStopping = false;
    await ctx.session.interrupt({ sessionID: session.id });
  }

  async function updateRoute(session, model) {
    const route = await routeInVersion2(ctx, model).catch(() => ({}));
    session.route = { ...route, is_program: true };
  }

  // A wait here could not be interrupted, so the hook hears of the prompt just
  // before the model call.
  await ctx.session.hook("prompt", async ({ sessionID, prompt }) => {
    const session = await sessionOf(sessionID);
    // `opencode run` sends no list of agents. Other clients may be programs
    // too, so no prompt counts as typed.
    session.isUnattended = !prompt.agents;
    session.hasNewPrompt = true;
    session.isInterrupted = false;
    session.cancelResume();
  });

  await ctx.session.hook("context", async ({ sessionID, model, messages }) => {
    const session = await sessionOf(sessionID);
    const endsOnOurText = shownIDs.has(messages.at(-1)?.id);
    const forModel = messages.filter(({ id }) => !shownIDs.has(id));
    messages.splice(0, Infinity, ...forModel);
    // opencode would answer our text, after the job's end or an interruption.
    const isOver = messages.at(-1)?.role === "assistant" ||
      session.isInterrupted;
    if (endsOnOurText && isOver && !session.hasNewPrompt) {
      return await ctx.session.interrupt({ sessionID });
    }

    const event = session.hasNewPrompt ? "session.prompt" : "session.context";
    session.hasNewPrompt = false;
    await updateRoute(session, model);
    const text = await session.textForModel({ hook_event_name: event });
    const afterID = messages.findLast(({ id }) => id)?.id;
    if (text) session.notes.push({ afterID, text });
    insertNotes(messages, session.notes);
    await stopIfTold(session);
  });

  await ctx.session.hook("compaction", async ({ sessionID, model }) => {
    const session = await sessionOf(sessionID);
    session.wasCompacted = true;
    // The hook must first hear of the prompt, which may lift a stop.
    const event = session.hasNewPrompt
      ? "session.prompt"
      : "session.compaction";
    session.hasNewPrompt = false;
    await updateRoute(session, model);
    await session.callHook({ hook_event_name: event });
    await stopIfTold(session);
  });

  await ctx.session.hook("retry", async (event) => {
    if (event.decision.retry) return;
    const { status, response } = event.error;
    const session = await sessionOf(event.sessionID);
    // Even `opencode run` stays open while we wait here.
    const fields = { hook_event_name: "session.error", is_unattended: false };
    const error = { status, body: response?.body };
    if (await session.waitAfterRefusal(fields, error)) {
      event.decision = { retry: true, delay: 0 };
    }
  });

  async function followInterruptions() {
    for await (const { type, data } of ctx.event.subscribe()) {
      const session = sessions.get(data?.sessionID);
      if (type !== "session.execution.interrupted" || !session) continue;
      session.isInterrupted = true;
      session.endPauses();
      session.cancelResume();
    }
  }
  followInterruptions().catch(() => {});
}

export default {
  id: "zenmux-usage",
  server: startVersion1,
  setup: startVersion2,
};
