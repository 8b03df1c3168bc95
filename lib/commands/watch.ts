import type { Command, Flags, Given } from "../cli/command.ts";
import { duration } from "../cli/duration.ts";
import type { Io } from "../cli/output.ts";
import { EXIT } from "../errors.ts";
import { Monitor } from "../monitor/monitor.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import type { Severity } from "../quota/reading.ts";
import { withAges } from "../quota/status_document.ts";
import { type Dashboard, renderDashboard } from "../render/dashboard.ts";
import { jsonText } from "../render/json.ts";
import { renderStatus } from "../render/status.ts";
import { localTime } from "../render/time.ts";
import { logStatus } from "../session/log_status.ts";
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
    io.env("TERM") !== "dumb";
  const show = hasScreen ? onScreen : inReports;
  const problem = await show({ monitor, intervalMs, isJson, refresh }, io);
  return problem ? EXIT.other : EXIT.ok;
}

/** What `watch` keeps up: the accounts' state, and the log. */
interface Watch {
  monitor: Monitor;
  intervalMs: number;
  isJson: boolean;
  /** Refetches and logs. Gives why it could not log, if it could not. */
  refresh(): Promise<string | null>;
}

/** Prints a report per refresh until the reader goes. Gives the log's problem. */
async function inReports(
  { monitor, intervalMs, isJson, refresh }: Watch,
  io: Io,
): Promise<string | null> {
  const view = io.view();
  let told: string | null = null;
  while (true) {
    const problem = await refresh();
    if (problem && problem !== told) io.tell(problem);
    told = problem ?? told;

    const [statuses, now] = [monitor.statuses(), io.now()];
    const isRead = isJson
      ? io.stdout(jsonText(withAges(statuses, now), 0))
      : io.print([
        localTime(now),
        ...renderStatus(statuses, view),
        "",
      ]);
    if (!isRead) return told;
    await monitor.wait(intervalMs);
  }
}

/** Keeps the screen up until the user quits. Gives the log's problem. */
async function onScreen(
  { monitor, intervalMs, refresh }: Watch,
  io: Io,
): Promise<string | null> {
  const { color } = io.view();
  const hasChanged = changeDetector();
  let problem: Dashboard["problem"] = null;
  let refreshAt: number | null = null;
  let isOpen = true;

  const screen = await io.openScreen(({ columns, rows }) =>
    renderDashboard({
      statuses: monitor.statuses(),
      refreshInMs: refreshAt && refreshAt - io.steady(),
      problem,
      rows,
    }, { columns, color }).map(io.spell)
  );

  async function keepFresh(): Promise<void> {
    while (isOpen) {
      refreshAt = null;
      problem = await refresh();
      if (!isOpen) return;
      refreshAt = io.steady() + intervalMs;
      screen.redraw();
      if (hasChanged(monitor.statuses())) io.stdout("\x07");
      await monitor.wait(intervalMs);
    }
  }

  try {
    await Promise.race([screen.quit, keepFresh()]);
  } finally {
    isOpen = false;
    screen.close();
  }
  if (problem) io.tell(problem);
  return problem;
}

/** Tells whether an account got worse or recovered. A blip does neither. */
function changeDetector(): (statuses: AccountStatus[]) => boolean {
  const last = new Map<string, Severity>();
  return (statuses) => {
    const settled = statuses.filter(({ error }) => !error?.isPassing);
    const changed = settled
      .some(({ name, severity }) => (last.get(name) ?? severity) !== severity);
    for (const { name, severity } of settled) last.set(name, severity);
    return changed;
  };
}
