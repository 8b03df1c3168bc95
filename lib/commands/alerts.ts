import { openAccounts } from "../accounts/select_accounts.ts";
import { eventOf, type QuotaEvent } from "../alerts/events.ts";
import { Memory, TOLD_BY_ALERTS } from "../alerts/memory.ts";
import { duration, minimums } from "../cli/amounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import { messagesAbout } from "../config/warnings.ts";
import { UsageError } from "../errors.ts";
import { EXIT } from "../exit_codes.ts";
import { Monitor } from "../monitor/monitor.ts";
import { pollCached } from "../monitor/poll_cached.ts";
import { minIntervalOf } from "../monitor/poll_state.ts";
import { jsonText } from "../plain_text.ts";
import { uncomparedCredit } from "../quota/gate.ts";
import { presentStanding } from "../quota/standing.ts";
import { windowOfLength } from "../quota/window_names.ts";
import { planWindow } from "../readers/plan_parts.ts";
import { eventJson, eventMessage } from "../render/events.ts";
import type { Io } from "../runtime/io.ts";
import { WebStore } from "../store/web_store.ts";
import { HOUR, MINUTE } from "../time.ts";
import { accountOptions, FETCHING, PI } from "./flags/accounts.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";

const FLAGS = {
  "min-balance": {
    value: "AMOUNT",
    help: "Alert when the balance falls under this: 5 (USD), 30CNY or 5,30CNY",
    parse: minimums,
  },
  state: {
    value: "NAME",
    help: "Keep a separate record of the printed alerts, under this name",
  },
  repeat: {
    value: "DURATION",
    help: "Repeat an alert this often while the problem lasts",
    parse: duration("1s"),
  },
  follow: { help: "Keep running, and print events as they come" },
  interval: {
    value: "DURATION",
    help: "With --follow, check this often (default: 60s)",
    parse: duration("10s"),
  },
  test: { help: "Print a sample event, and read nothing" },
  ...PI,
  ...FETCHING,
  ...AS_JSON,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "It prints nothing if nothing has changed, so cron can mail its " +
    "output. It exits 0 with or without events.",
  flags: FLAGS,
  examples: ["", "--min-balance 5 --repeat 6h", "--test --json"],
  run,
};

async function run(flags: FlagValues<typeof FLAGS>, io: Io): Promise<number> {
  if (flags.interval && !flags.follow) {
    throw new UsageError("--interval needs --follow", "Add it");
  }
  const isJson = formatOf(flags) === "json";
  function write(events: QuotaEvent[]): boolean {
    if (events.length === 0) return true;
    if (!isJson) return io.print(events.map(eventMessage));
    const objects = events.flatMap((event) => eventJson(event, io.now()));
    return io.stdout(objects.map((one) => jsonText(one, 0)).join(""));
  }
  if (flags.test) write([sampleEvent(io.now())]);
  else await poll(flags, write, io);
  return EXIT.ok;
}

async function poll(
  flags: FlagValues<typeof FLAGS>,
  write: (events: QuotaEvent[]) => boolean,
  io: Io,
): Promise<void> {
  const { timeout: timeoutMs, state = "" } = flags;
  const intervalMs = flags.follow ? flags.interval ?? MINUTE : undefined;
  // Cron mails stderr too, so it would mail the config's warnings with every
  // run.
  const isTerminal = io.terminal("stderr") !== null;
  const warn = isTerminal ? io.warn : () => {};
  const selection = await openAccounts(
    { ...accountOptions(flags), fileWaitMs: timeoutMs },
    { ...io, warn },
  );
  if (!isTerminal) messagesAbout(selection.config, ["budget"]).forEach(io.warn);
  const store = new WebStore(io.storage, io.now);
  store.prune();
  const monitor = new Monitor(selection, io, {
    intervalMs,
    showsCredit: true,
    minBalance: flags["min-balance"],
    fromCache(source) {
      // Only requests with a least interval are cached. Without storage,
      // --follow keeps them apart by itself.
      if (minIntervalOf(source) === 0 || intervalMs && !store.works) return;
      const times = { timeoutMs, deadline: io.steady() + timeoutMs };
      return pollCached(source, { store, intervalMs: 0, ...times }, io);
    },
  });
  const options = { store, clock: io, selection };
  const memory = await Memory.open(TOLD_BY_ALERTS, state, options);
  const news = () =>
    memory.events(monitor.standings(), { repeatMs: flags.repeat });

  await monitor.refresh();
  for (const standing of monitor.standings()) {
    const problem = flags["min-balance"] && uncomparedCredit(standing);
    if (problem) warn(`${standing.name}: ${problem.message}`);
  }
  for (let hasWarned = false;; hasWarned = !store.works) {
    const isRead = await memory.update(news, write);
    if (!store.works && !hasWarned) {
      io.warn("Web Storage does not work, so the next run will repeat this");
    }
    if (!isRead || !intervalMs) return;
    await monitor.wait(intervalMs);
    await monitor.refresh();
  }
}

function sampleEvent(now: number): QuotaEvent {
  const windows = [planWindow({
    ...windowOfLength(5 * HOUR),
    usedRatio: 0.92,
    resetsAt: now + HOUR,
  })];
  const reading = { takenAt: now, windows, notices: [], details: {} };
  const standing = presentStanding(
    { name: "test", provider: "zenmux" },
    reading,
  );
  return eventOf({ findings: [] }, standing, { now }).event!;
}
