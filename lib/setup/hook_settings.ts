/** The settings that make an agent run the hook. */
import type { Agent, Stage } from "../agents/agent.ts";
import type { SettingsFormat } from "../agents/agent_setup.ts";
import { EXIT } from "../exit_codes.ts";
import { KEEP_ASKING } from "../hook/refusal.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";
import { commandLine, type Shell, shellOf } from "./command_line.ts";
import type { Invocation } from "./launcher.ts";

export const STATUS_MESSAGE = "Checking LLM quota, and waiting if it is low";

export interface HookCommand extends Invocation {
  /** The limit for one call's requests. */
  timeoutMs: number;
  /** The value of `--max-wait`, if it is among the flags. */
  maxWaitMs?: number;
  /** The longest pause that the config allows now, if that is known. */
  configWaitMs?: number;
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

interface Target {
  agent: Agent;
  format: SettingsFormat;
}

export function hookSettings(
  { agent, format }: Target,
  command: HookCommand,
): HookSettingsFile {
  const hooks = Object.entries(agent.events).map(([event, stage]) => [
    event,
    [{ hooks: [entryOf({ agent, format }, stage, command)] }],
  ]);
  const { variable } = format;
  return {
    ...variable && { env: { [variable.name]: variable.value } },
    hooks: Object.fromEntries(hooks),
  };
}

export function mayWaitAt(stage: Stage): boolean {
  return stage !== "start" && stage !== "end";
}

function entryOf(
  { agent, format }: Target,
  stage: Stage,
  command: HookCommand,
): HookEntry {
  const { shell = shellOf(format) } = command;
  const mayWait = mayWaitAt(stage);
  const limitMs = mayWait ? pauseLimitMs(agent, command) : callLimitMs(command);
  const line = commandLine(command, { word: "hook", shell });
  const entry = {
    type: "command" as const,
    command: line + exitCodeFilter(shell, stage),
    timeout: Math.ceil(limitMs / format.timeoutUnitMs),
    ...shell !== "sh" && format.windowsFields,
  };
  if (stage === "refusal") return { ...entry, ...format.wakeFields };
  const hasStatus = mayWait && format.showsStatusMessage;
  return { ...entry, ...hasStatus && { statusMessage: STATUS_MESSAGE } };
}

/**
 * Exit code 2 blocks or wakes an agent, and a shell can fail with it too. So no
 * exit code reaches the agent, except the one for a wake.
 */
export function exitCodeFilter(shell: Shell, stage: Stage): string {
  const mayWake = stage === "refusal";
  switch (shell) {
    case "sh":
      return `${mayWake ? `; [ $? = ${EXIT.wake} ] && exit 2` : ""} || true`;
    case "powershell":
      return mayWake
        ? `; if ($LASTEXITCODE -eq ${EXIT.wake}) { exit 2 }; exit 0`
        : "; exit 0";
    case "any_windows":
      // The two shells share no operator. But only the code 2 blocks an agent,
      // and neither the hook nor a missing command gives that.
      return "";
  }
}

/** The longest that a call takes if it cannot pause. */
function callLimitMs({ timeoutMs }: HookCommand): number {
  return timeoutMs + 3 * SECOND;
}

function pauseLimitMs({ canStop }: Agent, command: HookCommand): number {
  const { maxWaitMs, configWaitMs = 0 } = command;
  const waitMs = maxWaitMs ?? configWaitMs;
  // Without `--max-wait` the config sets the real limit, which may change. An
  // agent that cannot be stopped waits for a budget whatever that limit is.
  const mayWaitLonger = maxWaitMs === undefined || !canStop;
  if (mayWaitLonger && waitMs <= 7 * DAY) return 7 * DAY;
  return waitMs + KEEP_ASKING + 2 * callLimitMs(command) + MINUTE;
}
