import type { Command, Flags, Given } from "../cli/command.ts";
import { duration } from "../cli/duration.ts";
import type { Io } from "../cli/output.ts";
import { EXIT } from "../exit_codes.ts";
import { Monitor } from "../monitor/monitor.ts";
import { inReports, onScreen } from "../reporting/keep_watch.ts";
import { logStatus, prepareLog } from "../reporting/log_status.ts";
import { openSession } from "../session/open_session.ts";
import { FETCHING, PI, sessionOptions } from "./flags/accounts.ts";
import { AS_JSON, formatOf, LOGGING, logWish } from "./flags/output.ts";

const FLAGS = {
  interval: {
    value: "DURATION",
    default: "60s",
    help: "Refetch this often, at least 10s apart",
    parse: duration("10s"),
  },
  ...PI,
  ...LOGGING,
  ...FETCHING,
  ...AS_JSON,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "Press q to leave. In a pipe, it prints one report per refresh.",
  flags: FLAGS,
  examples: ["", "--interval 5m --log", "--json"],
  run,
};

async function run(flags: Given<typeof FLAGS>, io: Io): Promise<number> {
  const intervalMs = flags.interval;
  const isJson = formatOf(flags) === "json";
  const session = await openSession(sessionOptions(flags), io);
  const shouldLog = logWish(flags) ?? session.setup.log;
  if (shouldLog) prepareLog(io);
  const monitor = new Monitor(session, io, { intervalMs });

  async function refresh(): Promise<string | null> {
    const looked = await monitor.refresh();
    // What was not looked at again is left out, lest it pass for a new reading.
    const fresh = monitor.statuses().filter(({ name }) => looked.includes(name))
      .map((status) =>
        status.error ? { ...status, windows: [], details: {} } : status
      );
    return shouldLog && fresh.length > 0 ? logStatus(fresh, io) : null;
  }

  const hasScreen = io.terminal("stdout") && !isJson &&
    io.hint("TERM") !== "dumb";
  const show = hasScreen ? onScreen : inReports;
  const problem = await show({ monitor, intervalMs, isJson, refresh }, io);
  return problem ? EXIT.other : EXIT.ok;
}
