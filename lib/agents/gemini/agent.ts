import { requireFolder } from "../../config/paths.ts";
import { join } from "../../path.ts";
import type { Agent, AgentInput } from "../agent.ts";
import { type AgentServer, billingAt, serverAt } from "../agent_server.ts";

export const GEMINI: Agent = {
  name: "gemini",
  title: "Gemini CLI",
  hasCommandHooks: true,
  // This variable replaces the whole home folder.
  folderOf: (env) =>
    join(requireFolder(env, "GEMINI_CLI_HOME", "."), ".gemini"),
  events: {
    SessionStart: "start",
    BeforeAgent: "prompt",
    AfterTool: "after_tools",
    // Only AfterTool can tell the model, but it does not follow a tool call
    // that Gemini CLI finds invalid.
    BeforeModel: "model_call",
  },
  batchEvent: null,
  promisesBatchEvent: () => false,
  canStop: true,
  // After a stop at AfterTool, the model is told that the result was lost.
  stopEvent: "BeforeModel",
  interruptKey: null,
  showsStderr: true,
  resumes: "never",
  isFromOtherProgram: () => false,
  // At the start, Copilot sends the same input, but does not set this variable.
  sent: ({ fields, env }, stage) =>
    stage !== "start" || "timestamp" in fields && env("GEMINI_SESSION_ID")
      ? "yes"
      : "no",
  failuresOf: () => 0,
  // It gives no sign of a person, so a script's prompt looks like a typed one.
  driverOf: () => "program",
  unheardErrorOf: () => "",
  isAutomatic: () => false,
  serverOf,
  billingOf: (input) =>
    billingAt(serverOf(input), input.env("GEMINI_API_KEY") ?? ""),
  loadSetup: () => import("./setup.ts"),
};

function serverOf({ env }: AgentInput): AgentServer {
  const url = env("GOOGLE_GEMINI_BASE_URL") ?? env("GOOGLE_VERTEX_BASE_URL");
  if (url) return serverAt(url);
  // The first variable shows that the environment really is Gemini CLI's. In
  // GitHub Actions, it hides most variables from a hook, the URL among them.
  return env("GEMINI_SESSION_ID") && !env("GITHUB_ENV") ? "other" : "unknown";
}
