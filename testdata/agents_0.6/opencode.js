/**
 * Tells opencode's model how much quota is left, pauses or stops the agent, and
 * lets a refused job go on after the reset.
 *
 * `zenmux-usage setup opencode` installs this file. If you copy it by hand to
 * ~/.config/opencode/plugins/, the command must be on the PATH.
 */
import { execFile } from "node:child_process";
import { delimiter } from "node:path";
import process from "node:process";

/** `setup` writes the command's full path and the hook's flags in here. */
const SETUP = {"command":"/home/me/.deno/bin/zenmux-usage","args":["--stop-at","99","--agent","opencode","--default-pause-at","5h=95"]};

/** The time limit of a call that never pauses. */
const TIMEOUT_MS = 5000;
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

/** The fields that tell the hook which server a model's calls go to. */
function serverOf(provider, model) {
  const variable = `${provider.id.toUpperCase()}_BASE_URL`;
  const url = provider.options?.baseURL || model?.api?.url ||
    process.env[variable];
  return { provider_id: provider.id, base_url: url };
}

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

export function ZenMuxUsage({ client }) {
  const isRun = isStartedWith("run");
  /** A server has many sessions at once, and a terminal shows only one. */
  const isServer = isStartedWith("serve", "web", "acp");
  /** Sessions that `opencode run --attach` has started. */
  const attachedRuns = new Set();
  /** For each sub-task's session, the session of the main agent. */
  const mainSessions = new Map();
  /** For each session, the server that its model calls go to. */
  const servers = new Map();
  /** For each session, the agent, model and system of its last message. */
  const senders = new Map();
  /** Sessions that were compacted since the hook could last tell them. */
  const compacted = new Set();
  /** Sessions to stop before their next model call. */
  const stopping = new Set();
  /** Sessions whose next message is the one with which we let them go on. */
  const waking = new Set();
  /** For each busy session, the controller that ends its pauses. */
  const pauses = new Map();
  /** For each refused session, the controller that ends its wait. */
  const refusalWaits = new Map();
  let lastNotice;

  function isUnattended(sessionID) {
    return isRun || attachedRuns.has(mainSessions.get(sessionID) ?? sessionID);
  }

  function showToast(message) {
    const body = { message, variant: "warning", duration: 15_000 };
    client.tui.showToast({ body }).catch(() => {});
  }

  function tellUser(message) {
    if (!message) return;
    // `opencode run` shows no toasts.
    if (isRun) console.error(message);
    showToast(message);
  }

  /** Parallel tools pause together, and each of them sends the same notice. */
  function announcePause(notice) {
    if (notice === lastNotice) return;
    lastNotice = notice;
    tellUser(notice);
  }

  function pauseOptions(sessionID) {
    if (!pauses.has(sessionID)) pauses.set(sessionID, new AbortController());
    return { signal: pauses.get(sessionID).signal };
  }

  async function callHook(sessionID, fields, options) {
    let reminder;
    const answer = await runHook(
      {
        ...fields,
        ...servers.get(sessionID),
        session_id: mainSessions.get(sessionID) ?? sessionID,
        agent_id: mainSessions.has(sessionID) ? sessionID : undefined,
        is_unattended: isUnattended(sessionID),
        reads_stderr: true,
      },
      options,
      (notice) => {
        if (!notice) return;
        announcePause(notice);
        reminder ??= setInterval(() => showToast(notice), REMINDER_MS);
      },
    );
    clearInterval(reminder);
    if (answer.continue === false) stopping.add(sessionID);
    tellUser(
      [answer.systemMessage, answer.stopReason].filter(Boolean).join("\n"),
    );
    return answer;
  }

  /**
   * Calls the hook at an event that can add text for the model, and gives it.
   */
  async function textForModel(sessionID, fields, options) {
    const source = compacted.delete(sessionID) ? "compact" : undefined;
    const answer = await callHook(sessionID, { ...fields, source }, options);
    return answer.hookSpecificOutput?.additionalContext;
  }

  /** A message names its model, but only a model call shows the server. */
  async function lookUpServer(sessionID, { providerID, modelID } = {}) {
    try {
      const { data } = await client.config.providers();
      const provider = data.providers.find(({ id }) => id === providerID);
      servers.set(sessionID, serverOf(provider, provider.models[modelID]));
    } catch {
      servers.delete(sessionID);
    }
  }

  async function waitAfterRefusal(sessionID, { statusCode, responseBody }) {
    // A sub-task's error goes to its parent. For `opencode run`, which exits at
    // once, the hook only records the refusal.
    if (!statusCode || mainSessions.has(sessionID)) return;
    refusalWaits.get(sessionID)?.abort();
    const wait = new AbortController();
    refusalWaits.set(sessionID, wait);
    const { wakes } = await callHook(sessionID, {
      hook_event_name: "session.error",
      error_details: `${statusCode} ${responseBody ?? ""}`,
    }, { signal: wait.signal });
    if (!wakes || wait.signal.aborted) return;
    waking.add(sessionID);
    const body = { ...senders.get(sessionID), parts: [] };
    await client.session.promptAsync({ path: { id: sessionID }, body })
      .catch(() => waking.delete(sessionID));
  }

  function noteNewSession(info) {
    const { id, parentID } = info;
    if (parentID) {
      mainSessions.set(id, mainSessions.get(parentID) ?? parentID);
      return;
    }
    if (mayNotAsk(info)) attachedRuns.add(id);
    else if (!isServer) {
      // This is all that a plugin sees of /clear.
      for (const wait of refusalWaits.values()) wait.abort();
    }
  }

  return {
    event({ event: { type, properties } }) {
      const { sessionID, info, error } = properties ?? {};
      if (type === "session.created") noteNewSession(info);
      const isUndone = type === "session.updated" && info.revert;
      if (isUndone || type === "session.deleted") {
        refusalWaits.get(info.id)?.abort();
      }
      if (type === "session.compacted") compacted.add(sessionID);
      if (type === "session.error") {
        return waitAfterRefusal(sessionID, error?.data ?? {});
      }
      if (type === "session.idle") {
        // If the user aborted during a pause, this sends SIGTERM to the hook.
        pauses.get(sessionID)?.abort();
        pauses.delete(sessionID);
        stopping.delete(sessionID);
        lastNotice = undefined;
      }
    },

    async "chat.message"({ sessionID }, { message, parts }) {
      const { agent, model, system } = message;
      senders.set(sessionID, { agent, model, system });
      await lookUpServer(sessionID, model);
      const isTyped = !waking.delete(sessionID) && !isUnattended(sessionID) &&
        !mainSessions.has(sessionID) &&
        parts.some(({ synthetic }) => !synthetic);
      const text = await textForModel(
        sessionID,
        { hook_event_name: "chat.message", is_typed: isTyped },
        isTyped ? { timeout: TIMEOUT_MS } : pauseOptions(sessionID),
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
      const text = await textForModel(
        sessionID,
        { hook_event_name: "tool.execute.after" },
        pauseOptions(sessionID),
      );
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
      servers.set(
        sessionID,
        serverOf({ ...provider, id: model.providerID }, model),
      );
      if (!stopping.has(sessionID)) {
        const fields = { hook_event_name: "chat.params" };
        await callHook(sessionID, fields, pauseOptions(sessionID));
      }
      if (!stopping.delete(sessionID)) return;
      await client.session.abort({ path: { id: sessionID } }).catch(() => {});
    },
  };
}
