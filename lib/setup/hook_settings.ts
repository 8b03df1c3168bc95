/** The settings that make an agent run the hook. */
import { type Agent, AGENTS, type Stage } from "../agents/table.ts";
import { EXIT } from "../exit_codes.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";
import { commandLine, type Shell, shellOf } from "./command_line.ts";
import type { Invocation } from "./launcher.ts";

const STATUS_MESSAGE = "Checking LLM quota, and waiting if it is low";

/** Without this, `claude -p` gives up on a paused sub-task after 10 minutes. */
export const WAIT_VARIABLE = "CLAUDE_CODE_PRINT_BG_WAIT_CEILING_MS";

const WAKE = {
  asyncRewake: true,
  rewakeSummary: "The LLM quota has reset, so the job goes on",
  rewakeMessage:
    "The LLM quota was spent, and has now reset. Go on with the job.",
};

export interface HookCommand extends Invocation {
  /** The limit for one call's requests. */
  timeoutMs: number;
  maxWaitMs?: number;
  /** By default, it is the agent's shell on this system. */
  shell?: Shell;
}

export interface HookEntry {
  type: "command";
  command: string;
  timeout: number;
}

export interface HookSettingsFile {
  env?: Record<string, string>;
  hooks: Record<string, { hooks: HookEntry[] }[]>;
}

export function hookSettings(
  agent: Agent,
  command: HookCommand,
): HookSettingsFile {
  const hooks = Object.entries(agent.events).map(([event, stage]) => [
    event,
    [{ hooks: [entryOf(agent, stage, command)] }],
  ]);
  return {
    ...agent === AGENTS.claude && { env: { [WAIT_VARIABLE]: "0" } },
    hooks: Object.fromEntries(hooks),
  };
}

/** The unit of a hook's `timeout` in the agent's settings. */
export function timeoutUnitMs(agent: Agent): number {
  return agent === AGENTS.gemini ? 1 : SECOND;
}

export function mayWaitAt(stage: Stage): boolean {
  return stage !== "start" && stage !== "end";
}

function entryOf(agent: Agent, stage: Stage, command: HookCommand): HookEntry {
  const { shell = shellOf(agent.name) } = command;
  const mayWait = mayWaitAt(stage);
  const limitMs = mayWait ? pauseLimitMs(command) : callLimitMs(command);
  const line = commandLine(command, { word: "hook", shell });
  const entry = {
    type: "command" as const,
    command: line + exitCodeFilter(shell, stage),
    timeout: Math.ceil(limitMs / timeoutUnitMs(agent)),
    // Otherwise Claude Code would choose Git Bash, if that is installed.
    ...shell === "powershell" && agent === AGENTS.claude && { shell },
  };
  if (stage === "refusal") return { ...entry, ...WAKE };
  const hasStatus = mayWait && agent !== AGENTS.gemini;
  return { ...entry, ...hasStatus && { statusMessage: STATUS_MESSAGE } };
}

/**
 * Exit code 2 blocks or wakes an agent, and a shell or an old release can fail
 * with it. So no code of the hook reaches the agent, except the one for a wake.
 */
function exitCodeFilter(shell: Shell, stage: Stage): string {
  const mayWake = stage === "refusal";
  switch (shell) {
    case "sh":
      return `${mayWake ? `; [ $? = ${EXIT.wake} ] && exit 2` : ""} || true`;
    case "powershell":
      return mayWake
        ? `; if ($LASTEXITCODE -eq ${EXIT.wake}) { exit 2 }; exit 0`
        : "; exit 0";
    case "cmd":
      return " || exit /b 0";
  }
}

/** The longest that a call takes if it cannot pause. */
function callLimitMs({ timeoutMs }: HookCommand): number {
  return timeoutMs + 3 * SECOND;
}

/** Without `--max-wait` the config sets the real limit, which may change. */
function pauseLimitMs(command: HookCommand): number {
  if (command.maxWaitMs === undefined) return 7 * DAY;
  return command.maxWaitMs + 2 * callLimitMs(command) + MINUTE;
}
