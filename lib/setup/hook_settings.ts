/** The settings that make an agent run the hook. */
import { EXIT } from "../exit_codes.ts";
import { shellWord } from "../plain_text.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";
import { type Host, HOSTS, type Moment } from "./hosts.ts";

const STATUS_MESSAGE = "Checking LLM quota, and waiting if it is low";

/** Without this, `claude -p` gives up on a paused sub-task after 10 minutes. */
const CLAUDE_ENV = { CLAUDE_CODE_PRINT_BG_WAIT_CEILING_MS: "0" };

const WAKE = {
  asyncRewake: true,
  rewakeSummary: "The LLM quota has reset, so the job goes on",
  rewakeMessage:
    "The LLM quota was spent, and has now reset. Go on with the job.",
};

interface HookCommand {
  /** The arguments after `hook`. */
  args: string[];
  /** The limit for one call's requests. */
  timeoutMs: number;
  maxWaitMs?: number;
}

export function hookSettings(host: Host, command: HookCommand): object {
  const hooks = Object.entries(host.events).map(([event, moment]) => [
    event,
    [{ hooks: [entryOf(host, moment, command)] }],
  ]);
  return {
    ...host === HOSTS.claude && { env: CLAUDE_ENV },
    hooks: Object.fromEntries(hooks),
  };
}

function entryOf(host: Host, moment: Moment, command: HookCommand): object {
  const mayWait = moment !== "start" && moment !== "end";
  const limitMs = mayWait ? pauseLimitMs(command) : callLimitMs(command);
  const isGemini = host === HOSTS.gemini;
  const entry = {
    type: "command",
    command: commandLine(command, moment),
    timeout: isGemini ? limitMs : Math.ceil(limitMs / SECOND),
  };
  if (moment === "refusal") return { ...entry, ...WAKE };
  return mayWait && !isGemini
    ? { ...entry, statusMessage: STATUS_MESSAGE }
    : entry;
}

/**
 * Exit code 2 blocks or wakes an agent, and a shell or an old release can fail
 * with it. So no code of the hook reaches the agent, except the one for a wake.
 */
function commandLine({ args }: HookCommand, moment: Moment): string {
  const words = ["zenmux-usage", "hook", ...args].map(shellWord).join(" ");
  if (moment === "refusal") {
    return `${words}; [ $? = ${EXIT.wake} ] && exit 2 || true`;
  }
  // PowerShell has no `true`.
  return Deno.build.os === "windows" ? words : `${words} || true`;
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
