/** What is news about an account, given what has been told. */
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { percentOf } from "../quota/reading.ts";
import { MINUTE } from "../time.ts";

/** A failure that may pass is told after this long. A probe repeats as often. */
const PATIENCE = 15 * MINUTE;
/** A figure has left its threshold once it is this many points below it. */
const MARGIN = 5;
const RANKS = { unknown: 0, ok: 0, warning: 1, critical: 2 };

export interface QuotaEvent {
  event:
    | "warning"
    | "critical"
    | "runs_out"
    | "recovered"
    | "unreadable"
    | "low_balance";
  status: AccountStatus;
  /** The window that it is about, if it is about one. */
  window?: WindowStatus;
}

/** What has been told of an account, as plain data. Each `at` is the local time. */
export interface Told {
  level?: {
    severity: "warning" | "critical";
    at: number;
    window?: string;
    resetsAt?: number | null;
  };
  /** The windows that have had an event. `at` is there if it was `runs_out`. */
  windows?: { name: string; resetsAt: number | null; at?: number }[];
  failingSince?: number;
  unreadable?: { isTransient: boolean; at: number };
  lowBalanceAt?: number;
}

export interface EventOptions {
  /** The local time. */
  now: number;
  minBalance?: number;
  /** After this long, what still stands is told again. */
  repeatMs?: number;
}

/** One step's findings: its events, and what it changes of what is told. */
type Step = [events: QuotaEvent[], changes: Told];

export function eventsOf(
  before: Told,
  status: AccountStatus,
  options: EventOptions,
): { events: QuotaEvent[]; told: Told } {
  const isOld = status.isStale && status.ageMs! > PATIENCE + MINUTE;
  const hasReset = status.windows.some(({ usedRatio, isSpent }) =>
    usedRatio === null && !isSpent
  );
  const steps = status.error
    ? [failure]
    : isOld || hasReset
    ? []
    : [level, failure, forecast, balance];

  let told = before;
  const events: QuotaEvent[] = [];
  for (const step of steps) {
    const [found, changes] = step(told, status, options);
    const isNew = ({ event }: QuotaEvent) =>
      event !== "recovered" || events.length === 0;
    events.push(...found.filter(isNew));
    told = { ...told, ...changes };
  }
  return { events, told };
}

/** Whether two reset times are one window's. Servers round them differently. */
export function isSameReset(a?: number | null, b?: number | null): boolean {
  return Math.abs((a ?? 0) - (b ?? 0)) < 10 * MINUTE;
}

/** A time in the future means that the clock was set back: better twice than never. */
function isRepeatDue(at: number, { now, repeatMs }: EventOptions): boolean {
  return repeatMs !== undefined && (now - at >= repeatMs || at > now + MINUTE);
}

function failure(
  told: Told,
  status: AccountStatus,
  options: EventOptions,
): Step {
  const error = status.error ?? status.credit?.error;
  if (!error) {
    // A block that still stands is the news, and `level` has told it.
    const events: QuotaEvent[] = told.unreadable
      ? [{ event: "recovered", status }]
      : [];
    return [events, { failingSince: undefined, unreadable: undefined }];
  }
  const { now } = options;
  const { isTransient } = error;
  const failingSince = Math.min(told.failingSince ?? now, now);
  const isNews = !told.unreadable ||
    told.unreadable.isTransient && !isTransient ||
    isRepeatDue(told.unreadable.at, options);
  return isNews && (!isTransient || now - failingSince >= PATIENCE)
    ? [[{ event: "unreadable", status }], {
      failingSince,
      unreadable: { isTransient, at: now },
    }]
    : [[], { failingSince }];
}

function level(told: Told, status: AccountStatus, options: EventOptions): Step {
  const { severity, windows } = status;
  if (severity === "unknown") return [[], {}];
  const change = RANKS[severity] - RANKS[told.level?.severity ?? "ok"];
  const window = status.cause ?? status.spent ??
    windows.find((one) => one.severity === "warning");
  const about = { window: window?.name, resetsAt: window?.resetsAt };
  const level = severity === "ok"
    ? undefined
    : { severity, at: options.now, ...about };

  if (change < 0) {
    return isHovering(told.level!, status)
      ? [[], {}]
      : [[{ event: "recovered", status }], { level }];
  }
  if (!level) return [[], {}];
  const isBack = severity === "critical" && told.unreadable &&
    !status.credit?.error;
  if (change === 0 && !isBack && !isRepeatDue(told.level!.at, options)) {
    return [[], { level: { ...level, at: told.level!.at } }];
  }
  return [[{ event: level.severity, status, window }], {
    level,
    windows: withWindow(told, window),
  }];
}

/** Whether the window that was told of has only dipped under its threshold. */
function isHovering(
  level: NonNullable<Told["level"]>,
  { windows }: AccountStatus,
): boolean {
  return windows.some((
    { name, kind, resetsAt, usedRatio, isSpent, warnAbove },
  ) =>
    name === level.window && !isSpent &&
    (kind === "minute" || isSameReset(resetsAt, level.resetsAt)) &&
    percentOf(usedRatio!) >
      (level.severity === "critical" ? 100 : warnAbove) - MARGIN
  );
}

function withWindow(
  { windows = [] }: Told,
  window?: WindowStatus,
  at?: number,
): Told["windows"] {
  if (!window) return windows;
  const { name, resetsAt } = window;
  return [...windows.filter((one) => one.name !== name), {
    name,
    resetsAt,
    at,
  }];
}

function forecast(
  told: Told,
  status: AccountStatus,
  options: EventOptions,
): Step {
  const short = status.windows.filter(({ name, usedRatio, resetsAt, pace }) => {
    const earlier = told.windows?.find((one) =>
      one.name === name && isSameReset(one.resetsAt, resetsAt)
    );
    const isNews = !earlier ||
      earlier.at !== undefined && isRepeatDue(earlier.at, options);
    // While nothing can be asked of the account, no other window is filling.
    return isNews && usedRatio! >= 0.5 && pace?.runsOutAt &&
      status.severity !== "critical";
  });
  return [
    short.map((window) => ({ event: "runs_out", status, window })),
    {
      windows: short.reduce(
        (windows, window) => withWindow({ windows }, window, options.now),
        told.windows,
      ),
    },
  ];
}

function balance(
  { lowBalanceAt }: Told,
  status: AccountStatus,
  options: EventOptions,
): Step {
  const { credit, severity } = status;
  const { minBalance, now } = options;
  if (minBalance === undefined || !credit || credit.error) return [[], {}];
  if (credit.usd! < minBalance) {
    const isNews = lowBalanceAt === undefined ||
      isRepeatDue(lowBalanceAt, options);
    return isNews
      ? [[{ event: "low_balance", status }], { lowBalanceAt: now }]
      : [[], {}];
  }
  const isClear =
    credit.usd! > minBalance + Math.abs(minBalance) * MARGIN / 100;
  if (lowBalanceAt === undefined || !isClear) return [[], {}];
  return [severity === "critical" ? [] : [{ event: "recovered", status }], {
    lowBalanceAt: undefined,
  }];
}
