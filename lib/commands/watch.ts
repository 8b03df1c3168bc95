import { openAccounts } from "../accounts/select_accounts.ts";
import type { OpenSelection } from "../accounts/selection.ts";
import type { Advice } from "../advice.ts";
import type { QuotaEvent } from "../alerts/events.ts";
import { Memory, TOLD_BY_ALERTS } from "../alerts/memory.ts";
import { duration } from "../cli/amounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import { EXIT } from "../exit_codes.ts";
import { openLog } from "../monitor/log_status.ts";
import { Monitor } from "../monitor/monitor.ts";
import { jsonText } from "../plain_text.ts";
import { statusDocumentWithAges } from "../quota/status_document.ts";
import { type Dashboard, renderDashboard } from "../render/dashboard.ts";
import { eventMessage, notification } from "../render/events.ts";
import { renderStatus } from "../render/status.ts";
import { clockTime, localTime } from "../render/text/time.ts";
import type { Io } from "../runtime/io.ts";
import { accountOptions, FETCHING, PI } from "./flags/accounts.ts";
import { AS_JSON, formatOf, LOGGING, shouldLog } from "./flags/output.ts";

const EVENTS_SHOWN = 3;

const FLAGS = {
  interval: {
    value: "DURATION",
    default: "60s",
    help: "The time between refreshes, at least 10s",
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

async function run(flags: FlagValues<typeof FLAGS>, io: Io): Promise<number> {
  const intervalMs = flags.interval;
  const isJson = formatOf(flags) === "json";
  const selection = await openAccounts(accountOptions(flags), io);
  const log = shouldLog(flags, selection.config) ? openLog(io) : null;
  const monitor = new Monitor(selection, io, { intervalMs, showsCredit: true });

  async function refresh(): Promise<Advice | null> {
    const polled = await monitor.refresh();
    // The log must not record the figures of an earlier reading as new.
    const fresh = monitor.standings({ ignoresOld: true })
      .filter(({ name }) => polled.includes(name));
    return log && fresh.length > 0 ? log(fresh) : null;
  }

  const hasScreen = io.terminal("stdout") && !isJson &&
    io.optionalEnv("TERM") !== "dumb";
  const show = hasScreen ? showDashboard : printReports;
  const watch = { monitor, selection, intervalMs, isJson, refresh };
  return await show(watch, io) ? EXIT.other : EXIT.ok;
}

/** What both displays of `watch` need. */
interface Watch {
  monitor: Monitor;
  selection: OpenSelection;
  intervalMs: number;
  isJson: boolean;
  /** Refetches and logs. Gives why it could not log, if it could not. */
  refresh(): Promise<Advice | null>;
}

/**
 * Prints a report per refresh until the reader goes. Gives the log's problem.
 */
async function printReports(
  { monitor, intervalMs, isJson, refresh }: Watch,
  io: Io,
): Promise<Advice | null> {
  const view = io.view();
  let told: Advice | null = null;
  while (true) {
    const problem = await refresh();
    if (problem && problem.message !== told?.message) io.tell(problem.message);
    told = problem ?? told;

    const standings = monitor.standings();
    const now = io.now();
    const isRead = isJson
      ? io.stdout(jsonText(statusDocumentWithAges(standings, now), 0))
      : io.print([localTime(now), ...renderStatus(standings, view), ""]);
    if (!isRead) return told;
    await monitor.wait(intervalMs);
  }
}

/** Keeps the screen up until the user quits. Gives the log's problem. */
async function showDashboard(
  { monitor, selection, intervalMs, refresh }: Watch,
  io: Io,
): Promise<Advice | null> {
  const { color } = io.view();
  // It has no store, so each start shows what is wrong now.
  const memory = await Memory.open(TOLD_BY_ALERTS, "", {
    clock: io,
    selection,
  });
  let recent: Advice[] = [];
  let problem = null as Dashboard["problem"];
  let refreshAt: number | null = null;
  let isOpen = true;

  const screen = await io.openScreen(({ columns, rows }) =>
    renderDashboard({
      standings: monitor.standings(),
      refreshInMs: refreshAt && refreshAt - io.steady(),
      problem,
      recent,
      rows,
    }, { columns, color }).map(io.toCharset)
  );

  const news = () => memory.events(monitor.standings());
  function announce(events: QuotaEvent[], hasBell: boolean): boolean {
    for (const event of events) {
      const message = eventMessage(event);
      io.stdout(notification(io.toCharset(message), io.optionalEnv));
      const line = `${clockTime(io.now(), io.now())} ${message}`;
      const { command } = event.standing.error ?? {};
      recent = [...recent, { message: line, command }].slice(-EVENTS_SHOWN);
    }
    if (events.length > 0 && hasBell) io.stdout("\x07");
    return true;
  }

  async function keepFresh(): Promise<void> {
    // The first screen needs no bell, because the user has just started the
    // command.
    for (let hasBell = false; isOpen; hasBell = true) {
      refreshAt = null;
      problem = await refresh();
      if (!isOpen) return;
      refreshAt = io.steady() + intervalMs;
      await memory.update(news, (events) => announce(events, hasBell));
      screen.redraw();
      await monitor.wait(intervalMs);
    }
  }

  try {
    await Promise.race([screen.quit, keepFresh()]);
  } finally {
    isOpen = false;
    screen.close();
  }
  if (problem) io.tell(problem.message);
  return problem;
}
