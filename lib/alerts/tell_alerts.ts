/** Tells each event once, across runs and across processes. */
import {
  type AccountOptions,
  openAccounts,
} from "../accounts/select_accounts.ts";
import type { Io } from "../cli/output.ts";
import { Monitor } from "../monitor/monitor.ts";
import { pollCached } from "../monitor/poll_cached.ts";
import { PROVIDERS } from "../providers/table.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { withLock } from "../store/lock.ts";
import { digestOf, WebStore } from "../store/web_store.ts";
import { DAY } from "../time.ts";
import {
  type EventOptions,
  eventsOf,
  type QuotaEvent,
  type Told,
} from "./events.ts";

/** So long that a monthly cron job is not told everything anew. */
const KEEP_MS = 100 * DAY;

interface AlertOptions extends AccountOptions, Omit<EventOptions, "now"> {
  /** Whose memory to use. Each consumer has its own. */
  state: string;
  /** With it, keeps looking this often. */
  intervalMs?: number;
  /** Writes events out. Gives `false` when the reader has gone. */
  write(events: QuotaEvent[]): boolean;
}

interface Memory {
  told?: Told;
  /** When the newest reading behind it was taken, on the provider's clock. */
  readAt?: number;
}

export async function tellAlerts(options: AlertOptions, io: Io): Promise<void> {
  const { intervalMs, minBalance, timeoutMs } = options;
  // Cron mails stderr too, and would do so with every run.
  const selection = await openAccounts(
    { ...options, fileWaitMs: timeoutMs },
    io.terminal("stderr") ? io : { ...io, warn() {} },
  );
  const store = new WebStore(io.storage, io.now);
  store.prune();
  const monitor = new Monitor(selection, io, {
    intervalMs,
    needsCredit: () => minBalance !== undefined,
    shared(source) {
      // Without storage, only a process that stays can keep its probes apart.
      if (
        PROVIDERS[source.account.provider].minIntervalMs === 0 ||
        intervalMs && !store.works
      ) return;
      const terms = {
        store,
        maxAgeMs: 0,
        timeoutMs,
        deadline: io.steady() + timeoutMs,
      };
      return pollCached(source, terms, { ...io, deferSignals() {} });
    },
  });

  // A name such as `env` says too little without the key that it stands for.
  const [source] = selection.setup.sources;
  const subject = `alerts:${await digestOf([
    options.state,
    source?.kind === "file" ? source.name : selection.setup.accounts[0],
  ])}`;
  const own = new Map<string, Memory>();

  function tell(status: AccountStatus): boolean {
    const name = `${subject}:${status.name}`;
    const stored: Memory = Object(store.read(name));
    const memory = store.works ? stored : own.get(name) ?? {};
    const readAt = status.error ? memory.readAt : status.now - status.ageMs!;
    // An overlapping run has told of a later reading.
    const lateMs = memory.readAt! - readAt!;
    if (lateMs > 0 && lateMs <= timeoutMs * selection.accounts.length) {
      return true;
    }

    const { events, told } = eventsOf(memory.told ?? {}, status, {
      ...options,
      now: io.now(),
    });
    if (events.length > 0 && !options.write(events)) return false;
    store.write(name, { told, readAt }, KEEP_MS);
    own.set(name, { told, readAt });
    return true;
  }

  let hasWarned = false;
  while (true) {
    await monitor.refresh();
    const isRead = await withLock(
      store,
      { subject, clock: io },
      () => monitor.statuses().every(tell),
    );
    if (!store.works && !hasWarned) {
      io.warn(
        "Web Storage does not work, so the next run will tell the same again",
      );
      hasWarned = true;
    }
    if (!isRead || !intervalMs) return;
    await monitor.wait(intervalMs);
  }
}
