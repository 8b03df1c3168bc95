import { eventsOf, type QuotaEvent } from "../alerts/events.ts";
import { tellAlerts } from "../alerts/tell_alerts.ts";
import { dollars } from "../cli/amounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import { duration } from "../cli/duration.ts";
import type { Io } from "../cli/output.ts";
import { UsageError } from "../errors.ts";
import { EXIT } from "../exit_codes.ts";
import { jsonText } from "../plain_text.ts";
import { presentStatus } from "../quota/account_status.ts";
import { eventJson, eventMessage } from "../render/events.ts";
import { HOUR, MINUTE } from "../time.ts";
import { accountOptions, FETCHING, PI } from "./flags/accounts.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";

const FLAGS = {
  "min-balance": {
    value: "USD",
    help: "Tell when credit falls below this",
    parse: dollars,
  },
  state: {
    value: "NAME",
    help: "Remember what was told apart from other consumers",
  },
  repeat: {
    value: "DURATION",
    help: "Tell again what still stands after this long",
    parse: duration("1s"),
  },
  follow: { help: "Stay running" },
  interval: {
    value: "DURATION",
    help: "With --follow, look this often (default: 60s)",
    parse: duration("10s"),
  },
  test: { help: "Print a sample event, and read nothing" },
  ...PI,
  ...FETCHING,
  ...AS_JSON,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "It prints nothing otherwise, so cron can mail it and a pipe can " +
    "carry it anywhere. It exits 0 when it ran, events or not.",
  flags: FLAGS,
  examples: ["", "--min-balance 5 --repeat 6h", "--test --json"],
  run,
};

async function run(flags: FlagValues<typeof FLAGS>, io: Io): Promise<number> {
  if (flags.interval && !flags.follow) {
    throw new UsageError("--interval needs --follow", "Add it");
  }
  const isJson = formatOf(flags) === "json";
  const write = (events: QuotaEvent[]) =>
    isJson
      ? io.stdout(
        events.map((event) => jsonText(eventJson(event, io.now()), 0)).join(""),
      )
      : io.print(events.map(eventMessage));

  if (flags.test) {
    write(sampleEvents(io.now()));
  } else {
    await tellAlerts({
      ...accountOptions(flags),
      state: flags.state ?? "",
      minBalance: flags["min-balance"],
      repeatMs: flags.repeat,
      intervalMs: flags.follow ? flags.interval ?? MINUTE : undefined,
      write,
    }, io);
  }
  return EXIT.ok;
}

function sampleEvents(now: number): QuotaEvent[] {
  const window = {
    name: "5h",
    kind: "plan",
    usedRatio: 0.92,
    resetsAt: now + HOUR,
    isSpent: false,
    blocks: false,
  } as const;
  const reading = { takenAt: now, windows: [window], notices: [], details: {} };
  return eventsOf(
    {},
    presentStatus({ name: "test", provider: "zenmux" }, reading, {}),
    { now },
  ).events;
}
