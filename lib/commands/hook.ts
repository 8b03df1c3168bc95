import { reportProblem } from "../agents/answer.ts";
import { parseCall } from "../agents/hook_call.ts";
import { HOSTS } from "../agents/hosts.ts";
import { runHook } from "../agents/run_hook.ts";
import { hookSettings } from "../agents/settings.ts";
import { duration, threshold } from "../cli/amounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import { expandHome, realPath } from "../config/paths.ts";
import { ConfigError, UsageError } from "../errors.ts";
import { EXIT } from "../exit_codes.ts";
import { jsonText } from "../plain_text.ts";
import type { Io } from "../runtime/io.ts";
import { SECOND } from "../time.ts";
import { CACHED, cachedOptions } from "./flags/accounts.ts";

const FLAGS = {
  "pause-at": {
    value: "PERCENT",
    help: "Pause the agent when a window reaches this: 95, or 5h=95,7d=99",
    parse: threshold,
  },
  "max-wait": {
    value: "DURATION",
    help: "Do not pause for longer than this (default: 6h)",
    parse: duration("0s"),
  },
  "stop-at": {
    value: "PERCENT",
    help: "Stop the agent once when a window reaches this",
    parse: threshold,
  },
  setup: {
    choices: ["claude", "codex", "gemini"],
    help: "Print this agent's settings for the hook, with the other flags",
  },
  ...CACHED,
} as const satisfies Flags;

const SETTINGS_FILES = {
  claude: "~/.claude/settings.json",
  codex: "~/.codex/hooks.json, then start codex and trust the new hooks",
  gemini: "~/.gemini/settings.json",
};

export const command: Command<typeof FLAGS> = {
  about:
    "The agent runs it, and gives it an event on stdin. It reads the same " +
    "accounts and cache as `line`. It exits 0, or 9 to wake a refused job.",
  flags: FLAGS,
  examples: ["--setup claude --pause-at 95", "--setup codex --account work"],
  run,
  async onUsageError(message, io) {
    const input = await io.stdin(SECOND);
    if (input) {
      await reportProblem(
        new Error(message),
        parseCall(input, io.optionalEnv),
        io,
      );
    }
  },
};

async function run(flags: FlagValues<typeof FLAGS>, io: Io): Promise<number> {
  const input = flags.setup ? null : await io.stdin(flags.timeout);
  if (input === null) return printSettings(flags, io);
  const call = parseCall(input, io.optionalEnv);
  const limits = {
    pauseAt: flags["pause-at"],
    stopAt: flags["stop-at"],
    maxWaitMs: flags["max-wait"],
  };
  try {
    const options = { ...cachedOptions(flags), flags: limits };
    const wakes = await runHook(call, options, io);
    // Codex repeats the call by itself, and takes any other code as a failure.
    if (wakes && call.host !== HOSTS.codex) return EXIT.wake;
  } catch (error) {
    // People may install the plugin before they have an account.
    const hasNoAccount = error instanceof ConfigError &&
      error.kind === "missing" && !flags.config;
    await reportProblem(error, { ...call, isQuiet: hasNoAccount }, io);
    if (!call.host.showsStderr) throw error;
  }
  return EXIT.ok;
}

function printSettings(flags: FlagValues<typeof FLAGS>, io: Io): number {
  if (flags["api-key"]) {
    throw new UsageError(
      "--api-key cannot go into an agent's settings",
      "Put the key in the config file",
    );
  }
  // The agent runs the hook in another folder.
  const config = flags.config &&
    (realPath(expandHome(flags.config, io.env)) ?? flags.config);
  const args = [...io.typedFlags]
    .filter(([name]) => name in FLAGS && name !== "setup")
    .flatMap(([name, typed]) => {
      const values = name === "config" ? [config!] : typed;
      return values.flatMap((text) => [`--${name}`, text]);
    });
  const name = flags.setup ?? "claude";
  const host = HOSTS[name];
  const { timeout: timeoutMs, "max-wait": maxWaitMs } = flags;
  io.stdout(jsonText(hookSettings(host, { args, timeoutMs, maxWaitMs })));
  io.tell(`Add these settings to ${SETTINGS_FILES[name]}`);
  if (!flags.setup) io.tell("For another agent, use --setup codex or gemini");
  return EXIT.ok;
}
