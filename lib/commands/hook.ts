import { agentNamed, AGENTS } from "../agents/table.ts";
import { checkArguments } from "../cli/check_arguments.ts";
import {
  argumentsOf,
  type Command,
  type Flags,
  type FlagValues,
} from "../cli/command.ts";
import { EXIT } from "../exit_codes.ts";
import { type HookCall, parseCall } from "../hook/hook_call.ts";
import { isSwitchedOff, withAccountVariable } from "../hook/policy.ts";
import { runHook } from "../hook/run_hook.ts";
import type { Io } from "../runtime/io.ts";
import {
  CHOSEN_BY_SETUP,
  HOOK,
  hookArguments,
  hookOptions,
} from "./flags/hook.ts";

const AGENTS_WITH_SETTINGS = AGENTS.filter((agent) => agent.hasCommandHooks);

const FLAGS = {
  ...HOOK,
  ...CHOSEN_BY_SETUP,
  setup: {
    choices: AGENTS_WITH_SETTINGS.map(({ name }) => name),
    help: "Only print this agent's settings, to add them by hand",
  },
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "To add it to an agent, run `zenmux-usage setup AGENT`. The agent " +
    "then runs it, and gives it an event on stdin. It exits 0, or 9 to wake " +
    "a refused job.",
  flags: FLAGS,
  examples: ["--pause-at 95 < event.json", "--setup codex --account work"],
  run: (flags, io) =>
    flags.setup ? showSettings(flags, io) : answerEvent(flags, io),
  // A wrong flag must not lift the other limits, so the hook runs without it.
  async onUsageError(mistake, io) {
    if (io.typedFlags.has("setup")) return EXIT.ok;
    const args = [...argumentsOf(io.typedFlags, FLAGS).values()].flat();
    const { values } = await checkArguments({ name: "hook", command }, args);
    return await answerEvent({ ...values, mistake }, io);
  },
};

async function answerEvent(
  flags: FlagValues<typeof FLAGS> & { mistake?: string },
  io: Io,
): Promise<number> {
  const call = await readCall(flags, io);
  if (call === "terminal") {
    return flags.mistake ? EXIT.ok : await showSettings(flags, io);
  }
  if (!call) return EXIT.ok;
  const options = { ...hookOptions(flags), mistake: flags.mistake };
  const wakes = await runHook(call, withAccountVariable(options, io), io);
  return wakes ? EXIT.wake : EXIT.ok;
}

/** The input can be large, and is not kept beyond this function. */
async function readCall(
  { timeout, agent }: FlagValues<typeof FLAGS>,
  io: Io,
): Promise<HookCall | "terminal" | null> {
  const input = await io.stdin(timeout);
  if (input === null) return "terminal";
  return isSwitchedOff(io) ? null : await parseCall(input, agent, io);
}

async function showSettings(
  flags: FlagValues<typeof FLAGS>,
  io: Io,
): Promise<number> {
  const { printSettings } = await import("../setup/print_settings.ts");
  const agent = agentNamed(flags.setup);
  await printSettings(agent, hookArguments(agent.name, flags, io), io);
  return EXIT.ok;
}
