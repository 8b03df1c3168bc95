import type { Context } from "../context.ts";
import { EXIT } from "../errors.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import type { Severity } from "../quota/reading.ts";
import { isPassing } from "../quota/track.ts";
import { type Dashboard, renderDashboard } from "../render/dashboard.ts";
import { jsonText } from "../render/json.ts";
import { renderStatus } from "../render/status.ts";
import { statusDocument, withAges } from "../render/status_document.ts";
import { localTime } from "../render/time.ts";
import { durationFlag } from "./shared/duration.ts";
import type { Input } from "./shared/input.ts";
import { logIfWanted } from "./shared/logging.ts";
import { Monitor } from "./shared/monitor.ts";
import { printLines, tell, viewOf } from "./shared/output.ts";
import { openSession } from "./shared/session.ts";

/** What `watch` keeps up: the accounts' state, and the log. */
interface Watch {
  monitor: Monitor;
  intervalMs: number;
  /** Refetches and logs. Gives why it could not log, if it could not. */
  refresh(): Promise<string | null>;
}

export async function run(input: Input, context: Context): Promise<number> {
  const intervalMs = durationFlag(input, "interval", "10s");
  const session = await openSession(input, context);
  const monitor = new Monitor(session, context, intervalMs);

  async function refresh(): Promise<string | null> {
    const looked = await monitor.refresh();
    // What was not looked at again is left out, lest it pass for a new reading.
    const fresh = monitor.statuses().filter(({ name }) => looked.includes(name))
      .map((status) =>
        status.error ? { ...status, windows: [], details: {} } : status
      );
    if (fresh.length === 0) return null;
    const document = statusDocument(fresh, context.now());
    return logIfWanted(document, { input, ...session }, context);
  }

  const hasScreen = context.terminal("stdout") && !input.has("json") &&
    context.env("TERM") !== "dumb";
  const show = hasScreen ? onScreen : inReports;
  const problem = await show({ monitor, intervalMs, refresh }, input, context);
  return problem ? EXIT.other : EXIT.ok;
}

/** Prints a report per refresh until the reader goes. Gives the log's problem. */
async function inReports(
  { monitor, intervalMs, refresh }: Watch,
  input: Input,
  context: Context,
): Promise<string | null> {
  const view = viewOf(input, context);
  let told: string | null = null;
  while (true) {
    const problem = await refresh();
    if (problem && problem !== told) tell(context, problem);
    told = problem ?? told;

    const [statuses, now] = [monitor.statuses(), context.now()];
    const isRead = input.has("json")
      ? context.stdout(jsonText(withAges(statuses, now), 0))
      : printLines(context, [
        localTime(now),
        ...renderStatus(statuses, view),
        "",
      ]);
    if (!isRead) return told;
    await context.sleep(intervalMs);
  }
}

/** Keeps the screen up until the user quits. Gives the log's problem. */
async function onScreen(
  { monitor, intervalMs, refresh }: Watch,
  input: Input,
  context: Context,
): Promise<string | null> {
  const { color } = viewOf(input, context);
  const hasChanged = changeDetector();
  let problem: Dashboard["problem"] = null;
  let refreshAt: number | null = null;
  let isOpen = true;

  const screen = await context.openScreen(({ columns, rows }) =>
    renderDashboard({
      statuses: monitor.statuses(),
      refreshInMs: refreshAt && refreshAt - context.now(),
      problem,
      rows,
    }, { columns, color })
  );

  async function keepFresh(): Promise<void> {
    while (isOpen) {
      refreshAt = null;
      problem = await refresh();
      if (!isOpen) return;
      refreshAt = context.now() + intervalMs;
      screen.redraw();
      if (hasChanged(monitor.statuses())) context.stdout("\x07");
      await context.sleep(intervalMs);
    }
  }

  try {
    await Promise.race([screen.quit, keepFresh()]);
  } finally {
    isOpen = false;
    screen.close();
  }
  if (problem) tell(context, problem);
  return problem;
}

/** Tells whether an account got worse or recovered. A blip does neither. */
function changeDetector(): (statuses: AccountStatus[]) => boolean {
  const last = new Map<string, Severity>();
  return (statuses) => {
    const settled = statuses.filter(({ error }) => !isPassing(error));
    const changed = settled
      .some(({ name, severity }) => (last.get(name) ?? severity) !== severity);
    for (const { name, severity } of settled) last.set(name, severity);
    return changed;
  };
}
