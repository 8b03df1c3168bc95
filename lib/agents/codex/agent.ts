import { type Env, requireFolder } from "../../config/paths.ts";
import { recordOf, textOf } from "../../json.ts";
import type { Agent, AgentInput, Driver } from "../agent.ts";
import { billingAt } from "../agent_server.ts";
import { readFirstRow } from "../read_files.ts";
import { possibleRoutes, type Route } from "./config.ts";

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
  promisesBatchEvent: () => false,
  canStop: false,
  stopEvent: null,
  interruptKey: "Esc",
  showsStderr: false,
  resumes: "always",
  isFromOtherProgram: () => false,
  sent(input, stage) {
    const isOwn = "turn_id" in input.fields || stage === "model_call" ||
      stage === "start" &&
        (isEphemeral(input) || "originator" in sessionOf(input));
    return isOwn ? "yes" : "no";
  },
  // Codex has no event for a failed call, but it repeats that call.
  failuresOf: ({ fields: { attempt_number: attempt } }) =>
    typeof attempt === "number" ? attempt - 1 : 0,
  driverOf,
  unheardErrorOf: () => "",
  isAutomatic: () => false,
  serverOf: (input) => commonValue(routesOf(input).map(({ server }) => server)),
  billingOf: (input) =>
    commonValue(
      routesOf(input).map(({ server, key }) => billingAt(server, key)),
    ),
  loadSetup: () => import("./setup.ts"),
};

function folderOf(env: Env): string {
  return requireFolder(env, "CODEX_HOME", ".codex");
}

/** `codex exec --ephemeral` keeps no transcript. */
function isEphemeral({ fields }: AgentInput): boolean {
  return fields.transcript_path === null;
}

/** The first row of the transcript says how the session was started. */
function sessionOf({ fields }: AgentInput): Record<string, unknown> {
  return recordOf(readFirstRow(textOf(fields.transcript_path)).payload);
}

function driverOf(input: AgentInput): Driver {
  // Without a transcript, nothing shows that a person is there.
  if (isEphemeral(input)) return "program";
  // A review has another `source`, and a program another `originator`.
  const { source, originator } = sessionOf(input);
  const isExec = source === "exec" || originator === "codex_exec";
  return isExec ? "nobody" : "terminal";
}

/** A session keeps the provider with which it was started. */
function routesOf(input: AgentInput): Route[] {
  const { env } = input;
  const provider = isEphemeral(input)
    ? null
    : textOf(sessionOf(input).model_provider);
  if (provider === "") return [];
  return possibleRoutes(provider, { folder: folderOf(env), env });
}

/** A fact is known only if it is the same on every possible route. */
function commonValue<T>([first, ...others]: T[]): T | "unknown" {
  const isCommon = others.every((other) => String(other) === String(first));
  return isCommon && first !== undefined ? first : "unknown";
}
