import type { Command, Flags, Given } from "../cli/command.ts";
import { duration } from "../cli/duration.ts";
import type { Io } from "../cli/output.ts";
import { briefOf, EXIT, messageOf } from "../errors.ts";
import { renderLine } from "../render/line.ts";
import { readCached } from "../session/read_cached.ts";
import { sessionOptions, SOURCE } from "./flags/accounts.ts";

const FLAGS = {
  format: {
    choices: ["plain", "ansi", "tmux", "waybar"],
    default: "plain",
    help: "Colour and escape for this host",
  },
  "max-age": {
    value: "DURATION",
    default: "60s",
    help: "Reuse a reading for this long",
    parse: duration("0s"),
  },
  ...SOURCE,
  timeout: {
    ...SOURCE.timeout,
    default: "2s",
    help: "Limit all requests together",
  },
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "It covers the ZenMux accounts, and another only when --account " +
    "names it. A failure is shown in the line, and the exit code is still 0.",
  flags: FLAGS,
  examples: ["", "--format tmux --account work", "--max-age 5m"],
  run,
};

async function run(flags: Given<typeof FLAGS>, io: Io): Promise<number> {
  const options = { ...sessionOptions(flags), maxAgeMs: flags["max-age"] };
  const format = flags.format === "ansi" && !io.allowsColor
    ? "plain"
    : flags.format;

  // Hosts hide the output of a command that fails, so from here on it cannot.
  const items = await readCached(options, io).catch((error) => {
    io.tell(messageOf(error));
    return [{ name: "zenmux-usage", problem: briefOf(error) }];
  });
  io.stdout(renderLine(items, { format, spell: io.spell }));
  return EXIT.ok;
}
