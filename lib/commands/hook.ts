import {
  briefAgent,
  type HookCall,
  reportProblem,
} from "../agents/brief_agent.ts";
import { percentage } from "../cli/amounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { ConfigError, messageOf, UsageError } from "../errors.ts";
import { EXIT } from "../exit_codes.ts";
import { readCached } from "../monitor/read_cached.ts";
import { renderHookSetup } from "../render/hook.ts";
import { SECOND } from "../time.ts";
import { CACHED, cachedOptions } from "./flags/accounts.ts";

/** The host's events that come before a model call, and can add to its context. */
const EVENTS = [
  "SessionStart",
  "UserPromptSubmit",
  "PostToolBatch",
  "PostToolUse",
];

const FLAGS = {
  "stop-at": {
    value: "PERCENT",
    help: "Stop the agent once, at this use of a window",
    parse: percentage,
  },
  ...CACHED,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about:
    "It reads the host's event on stdin, takes the accounts and the cache " +
    "of `line`, and always exits 0. On a terminal, it prints how to set it up.",
  flags: FLAGS,
  examples: ["", "--stop-at 95 --account work"],
  run,
  async onUsageError(message, io) {
    const input = await io.stdin(SECOND);
    if (input) await reportProblem(message, callOf(input), io);
  },
};

async function run(flags: FlagValues<typeof FLAGS>, io: Io): Promise<number> {
  const input = await io.stdin(flags.timeout);
  if (input === null) {
    io.print(renderHookSetup(EVENTS.slice(0, 3), io.view()));
    return EXIT.ok;
  }
  const call = callOf(input);
  try {
    const read = await readCached(cachedOptions(flags), io);
    await briefAgent(read, { ...call, stopAt: flags["stop-at"] }, io);
  } catch (error) {
    // People may install the plugin before they have an account.
    const hasNoAccount = error instanceof ConfigError &&
      error.kind === "missing" && !flags.config;
    if (!hasNoAccount) await reportProblem(messageOf(error), call, io);
    throw error;
  }
  return EXIT.ok;
}

/** The rest of the input is private, and even a parser's message would quote it. */
function callOf(input: string): HookCall {
  let fields: Record<string, unknown> = {};
  try {
    fields = Object(JSON.parse(input));
  } catch { /* Refused below. */ }
  const { session_id: conversation, hook_event_name: name, agent_id } = fields;
  if (typeof conversation !== "string" || !conversation) {
    throw new UsageError(
      "stdin is not a hook's JSON with a session_id",
      "Run zenmux-usage hook on a terminal to see the set-up",
    );
  }
  const event = EVENTS.find((event) => event === name);
  if (event) {
    return {
      conversation,
      event,
      isSubtask: Boolean(agent_id),
      isCompacted: fields.source === "compact",
    };
  }
  throw new UsageError(
    "This is not an event that it answers",
    `Use it for ${EVENTS.join(", ")}`,
  );
}
