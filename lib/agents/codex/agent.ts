import { recordOf, textOf } from "../../json.ts";
import { isGranted } from "../../runtime/permissions.ts";
import type { Agent } from "../agent.ts";

export const CODEX: Agent = {
  name: "codex",
  title: "Codex",
  hasCommandHooks: true,
  events: {
    SessionStart: "start",
    UserPromptSubmit: "prompt",
    PostToolUse: "after_tools",
    PreModelRequest: "model_call",
  },
  batchEvent: null,
  canStop: false,
  interruptKey: "Esc",
  showsStderr: false,
  resumes: "everywhere",
  sent: ({ fields }, stage) =>
    "turn_id" in fields || stage === "model_call" ? "yes" : "perhaps",
  // Codex has no event for a failed call, but it repeats that call.
  isRetry: ({ fields: { attempt_number: attempt } }) =>
    typeof attempt === "number" && attempt > 1,
  isUnattended: ({ fields }) => isExecRun(textOf(fields.transcript_path)),
  isTyped: () => true,
  // Neither its input nor its environment shows the server.
  serverOf: () => "unknown",
  loadSetup: () => import("./setup.ts"),
};

/** The first record of the transcript says how the session was started. */
function isExecRun(transcript: string): boolean {
  try {
    if (!isGranted("read", transcript)) return false;
    if (!Deno.statSync(transcript).isFile) return false;
    using file = Deno.openSync(transcript);
    const start = new Uint8Array(256 * 1024);
    const size = file.readSync(start) ?? 0;
    const text = new TextDecoder().decode(start.subarray(0, size));
    const record = recordOf(JSON.parse(text.slice(0, text.indexOf("\n"))));
    return recordOf(record.payload).source === "exec";
  } catch {
    return false;
  }
}
