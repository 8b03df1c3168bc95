/** Keeps the accounts in view: on a screen, or as a report per refresh. */
import type { Io } from "../cli/output.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { eventsOf, type Told } from "../quota/events.ts";
import { withAges } from "../quota/status_document.ts";
import { type Dashboard, renderDashboard } from "../render/dashboard.ts";
import { eventMessage, notification } from "../render/events.ts";
import { jsonText } from "../render/json.ts";
import { renderStatus } from "../render/status.ts";
import { clockTime, localTime } from "../render/time.ts";

const EVENTS_SHOWN = 3;

/** What `watch` keeps up: the accounts' state, and the log. */
interface Watch {
  monitor: Monitor;
  intervalMs: number;
  isJson: boolean;
  /** Refetches and logs. Gives why it could not log, if it could not. */
  refresh(): Promise<string | null>;
}

/** Prints a report per refresh until the reader goes. Gives the log's problem. */
export async function inReports(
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
export async function onScreen(
  { monitor, intervalMs, refresh }: Watch,
  io: Io,
): Promise<string | null> {
  const { color } = io.view();
  const told = new Map<string, Told>();
  let recent: string[] = [];
  let problem: Dashboard["problem"] = null;
  let refreshAt: number | null = null;
  let isOpen = true;

  const screen = await io.openScreen(({ columns, rows }) =>
    renderDashboard({
      statuses: monitor.statuses(),
      refreshInMs: refreshAt && refreshAt - io.steady(),
      problem,
      recent,
      rows,
    }, { columns, color }).map(io.spell)
  );

  function announce(): void {
    const [now, isFirst] = [io.now(), told.size === 0];
    const messages = monitor.statuses().flatMap((status) => {
      const news = eventsOf(told.get(status.name) ?? {}, status, { now });
      told.set(status.name, news.told);
      return news.events.map(eventMessage);
    });
    const terminal = {
      // tmux hides the first of these.
      isITerm: io.hint("TERM_PROGRAM") === "iTerm.app" ||
        io.hint("LC_TERMINAL") === "iTerm2",
      isInTmux: io.hint("TMUX") !== undefined,
    };
    for (const message of messages) {
      io.stdout(notification(io.spell(message), terminal));
    }
    // Whoever has just started it is looking.
    if (messages.length > 0 && !isFirst) io.stdout("\x07");
    recent = [
      ...recent,
      ...messages.map((message) => `${clockTime(now, now)} ${message}`),
    ].slice(-EVENTS_SHOWN);
  }

  async function keepFresh(): Promise<void> {
    while (isOpen) {
      refreshAt = null;
      problem = await refresh();
      if (!isOpen) return;
      refreshAt = io.steady() + intervalMs;
      announce();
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
  if (problem) io.tell(problem);
  return problem;
}
