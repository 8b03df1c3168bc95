/**
 * Tells opencode's model how much ZenMux quota is left, and pauses or stops the
 * agent.
 *
 * Copy this file to ~/.config/opencode/plugins/zenmux-usage.js. It needs
 * `zenmux-usage` on the PATH, and the `hook` section of that command's config
 * says when to pause or stop.
 */
import { execFile } from "node:child_process";
import process from "node:process";

/** The time limit of a call that never pauses. */
const TIMEOUT_MS = 5000;

/** Gives the hook's answer, or `{}` if it is missing, fails or is aborted. */
function runHook(input, options) {
  return new Promise((resolve) => {
    const { stdin } = execFile(
      "zenmux-usage",
      ["hook"],
      { ...options, env: process.env },
      (error, stdout) => resolve(error ? "" : stdout),
    );
    stdin?.on("error", () => {}).end(JSON.stringify(input));
  }).then((text) => JSON.parse(text) ?? {}).catch(() => ({}));
}

export function ZenMuxUsage({ client }) {
  /** For each sub-task's session, the session of the main agent. */
  const mainSessions = new Map();
  /** Sessions that were compacted since their last call of the hook. */
  const compacted = new Set();
  /** Sessions to stop before their next model call. */
  const stopping = new Set();
  /** For each busy session, the controller that ends its pauses. */
  const controllers = new Map();

  function tellUser(message) {
    if (!message) return;
    // `opencode run` shows no toasts.
    if (process.argv[2] === "run") console.error(message);
    const body = { message, variant: "warning", duration: 15_000 };
    client.tui.showToast({ body }).catch(() => {});
  }

  /** Tells the user, and gives the text for the model. */
  async function callHook(event, sessionID, options) {
    const answer = await runHook({
      session_id: mainSessions.get(sessionID) ?? sessionID,
      agent_id: mainSessions.has(sessionID) ? sessionID : undefined,
      hook_event_name: event,
      source: compacted.delete(sessionID) ? "compact" : undefined,
    }, options);
    if (answer.continue === false) stopping.add(sessionID);
    tellUser(
      [answer.systemMessage, answer.stopReason].filter(Boolean).join("\n"),
    );
    return answer.hookSpecificOutput?.additionalContext;
  }

  return {
    event({ event: { type, properties } }) {
      const { sessionID, info } = properties ?? {};
      if (type === "session.created" && info.parentID) {
        mainSessions.set(
          info.id,
          mainSessions.get(info.parentID) ?? info.parentID,
        );
      }
      if (type === "session.compacted") compacted.add(sessionID);
      if (type === "session.idle") {
        // If the user aborted during a pause, this sends SIGTERM to the hook.
        controllers.get(sessionID)?.abort();
        controllers.delete(sessionID);
        stopping.delete(sessionID);
      }
    },

    async "chat.message"({ sessionID }, { message, parts }) {
      const text = await callHook("chat.message", sessionID, {
        timeout: TIMEOUT_MS,
      });
      if (!text) return;
      // Parts are sorted by their id, so this one follows the user's own.
      const id = `${parts.at(-1)?.id ?? "prt_"}-quota`;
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
      if (!controllers.has(sessionID)) {
        controllers.set(sessionID, new AbortController());
      }
      const { signal } = controllers.get(sessionID);
      const text = await callHook("tool.execute.after", sessionID, { signal });
      if (!text || !result) return;
      // An MCP tool's result is a list, and any other tool's is a string.
      if (Array.isArray(result.content)) {
        result.content.push({ type: "text", text });
      } else result.output += `\n\n${text}`;
    },

    // An abort from the tool's own hook would discard the tool's output.
    async "chat.params"({ sessionID }) {
      if (!stopping.delete(sessionID)) return;
      await client.session.abort({ path: { id: sessionID } }).catch(() => {});
    },
  };
}
