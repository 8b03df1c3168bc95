import { type Env, requireFolder } from "../../config/paths.ts";
import { readPart } from "../../config/read_part.ts";
import { recordOf, textOf } from "../../json.ts";
import { join } from "../../path.ts";
import type { Agent, AgentInput } from "../agent.ts";
import { type AgentServer, billingAt, serverAt } from "../agent_server.ts";
import { readRows } from "../transcript.ts";
import { CONFIG, stringIn, tablesIn } from "./config_toml.ts";

/** Its built-in providers that never lead to an account of ours. */
const OTHER_PROVIDERS = ["ollama", "lmstudio", "amazon-bedrock"];

export const CODEX: Agent = {
  name: "codex",
  title: "Codex",
  hasCommandHooks: true,
  folderOf,
  events: {
    SessionStart: "start",
    UserPromptSubmit: "prompt",
    PostToolUse: "after_tools",
    PreModelRequest: "model_call",
  },
  batchEvent: null,
  canStop: false,
  stopEvent: null,
  interruptKey: "Esc",
  showsStderr: false,
  resumes: "always",
  isFromOtherProgram: () => false,
  sent(input, stage) {
    const isOwn = "turn_id" in input.fields || stage === "model_call" ||
      stage === "start" && "originator" in sessionOf(input);
    return isOwn ? "yes" : "no";
  },
  // Codex has no event for a failed call, but it repeats that call.
  failuresOf: ({ fields: { attempt_number: attempt } }) =>
    typeof attempt === "number" ? attempt - 1 : 0,
  driverOf(input) {
    // A review has another `source`, and a program another `originator`.
    const { source, originator } = sessionOf(input);
    const isExec = source === "exec" || originator === "codex_exec";
    return isExec ? "nobody" : "terminal";
  },
  unheardErrorOf: () => "",
  isAutomatic: () => false,
  serverOf,
  billingOf: (input) => billingAt(serverOf(input), CODEX.keyOf(input)),
  keyOf(input) {
    const variable = stringIn("env_key", providerOf(input).table);
    return variable && input.env(variable) || "";
  },
  loadSetup: () => import("./setup.ts"),
};

function folderOf(env: Env): string {
  return requireFolder(env, "CODEX_HOME", ".codex");
}

/** The first row of the transcript says how the session was started. */
function sessionOf({ fields }: AgentInput): Record<string, unknown> {
  const [first] = readRows(textOf(fields.transcript_path), "start");
  return recordOf(first?.payload);
}

/** A session keeps its provider. `table` is that provider's part of `toml`. */
function providerOf(
  input: AgentInput,
): { name: string; toml: string; table?: string } {
  const name = textOf(sessionOf(input).model_provider);
  const toml = name && readPart(join(folderOf(input.env), CONFIG), "start");
  return { name, toml, table: tablesIn(toml).get(`model_providers.${name}`) };
}

function serverOf(input: AgentInput): AgentServer {
  const { name, toml, table } = providerOf(input);
  if (name !== "openai") {
    const url = stringIn("base_url", table);
    if (url) return serverAt(url);
    return OTHER_PROVIDERS.includes(name) ? "other" : "unknown";
  }
  const url = stringIn("openai_base_url", tablesIn(toml).get("")) ??
    input.env("OPENAI_BASE_URL");
  if (url) return serverAt(url);
  // We cannot see which profile is in use.
  return stringIn("openai_base_url", toml) ? "unknown" : "other";
}
