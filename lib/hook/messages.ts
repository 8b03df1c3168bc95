/** The hook's sentences about pauses and stops. They hold no server's words. */
import type { LoadedConfig } from "../config/types.ts";
import { plainText, quotedPath } from "../plain_text.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { isAtOrOver } from "../quota/reading.ts";
import { windowsText } from "../render/hook.ts";
import { trimmed } from "../render/text/numbers.ts";
import { clockTime, countdown, roundSpan } from "../render/text/time.ts";
import type { PauseRecord } from "./conversation.ts";
import { type FullWindow, isSpentBudget } from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import type { Chosen } from "./limits.ts";
import type { Watched } from "./watch.ts";

export const NAME_ONE =
  "Name the account that the agent uses, with --account NAME or in the config's hook section.";

/** `work: 5h at 96%, resets 15:04`. */
export function fullWindowsText(full: FullWindow[]): string {
  return [...Map.groupBy(full, ({ status }) => status)]
    .map(([status, own]) => {
      const windows = [...new Set(own.map(({ window }) => window))];
      return windowsText({ ...status, windows });
    })
    .join("; ");
}

/**
 * What a person sees when a pause starts, so that it does not look like a hang.
 */
export function pauseNotice(full: FullWindow[], call: HookCall): string {
  const facts = fullWindowsText(full);
  const isRefusal = call.stage === "refusal";
  const notice = isRefusal
    ? `The job was refused (${facts}). zenmux-usage will let it go on after the reset.`
    : `zenmux-usage is pausing the agent until the reset (${facts}).`;
  if (full.some(({ window }) => isSpentBudget(window))) {
    return `${notice} ${raiseBudgetText()}`;
  }
  if (call.driver === "nobody") return notice;
  return isRefusal
    ? `${notice} A new message cancels that.`
    : `${notice} ${call.agent.interruptKey} ends the pause, and the agent then goes on with your next message.`;
}

/** Says at what level a window that is filling will pause the agent. */
export function comingPauseText(
  { status, limits }: Watched,
  maxWaitMs: number,
): string[] {
  if (status.error) return [];
  const levels = status.windows.flatMap((window) => {
    const { kind, resetsAt, severity, forecast, ownLabel } = window;
    const percent = limits.find((limit) =>
      limit.window === window.name && limit.action === "pause"
    )?.percent;
    if (percent === undefined) return [];
    const isFilling = severity === "warning" ||
      forecast?.outlook === "runs_out";
    const canWait = kind === "plan" &&
      resetsAt !== null && resetsAt - status.now <= maxWaitMs;
    return isFilling && canWait && ownLabel && !isAtOrOver(window, percent)
      ? `${trimmed(percent)}% of ${ownLabel}`
      : [];
  });
  if (levels.length === 0) return [];
  const level = levels.join(" or ");
  return [`At ${level}, zenmux-usage will pause the agent until the reset.`];
}

/** What a typed prompt gets while these budgets are spent. */
export function oneCallText(status: AccountStatus): string {
  return `The budget is spent (${
    windowsText(status)
  }), so this prompt gets only one model call.`;
}

export function raiseBudgetText(config?: LoadedConfig): string {
  const file = config?.sources.find(({ kind }) => kind === "file")?.name;
  const place = file ? quotedPath(plainText(file)) : "the config file";
  return `To go on before the reset, raise the account's budget in ${place}.`;
}

export function endedPauseText(pause: PauseRecord, now: number): string {
  const from = clockTime(pause.startedAt, now);
  const until = clockTime(pause.endedAt ?? now, now);
  return pause.isRefusal
    ? `The job was refused at ${from} (${pause.reason}), and zenmux-usage let it go on at ${until}.`
    : `zenmux-usage paused the agent at ${from} (${pause.reason}), and let it go on at ${until}.`;
}

/** Why the agent goes on, although this window has reached `pause_at`. */
export function passedText(full: FullWindow, maxWait: Chosen<number>): string {
  const facts = fullWindowsText([full]);
  if (full.kind === "too_far") {
    const cause = full.window.resetsAt === null
      ? "The time of the reset is not known"
      : `The reset is later than ${maxWaitText(maxWait)} allows`;
    return `zenmux-usage does not wait for this window (${facts}). ${cause}.`;
  }
  const next = full.window.isSpent
    ? "will not pause the agent again before that reset"
    : "will pause the agent once more if the window is spent";
  return `The pause was interrupted (${facts}). zenmux-usage ${next}.`;
}

/** Why the agent is stopped. Each window gives the settings that it exceeds. */
export function stopText(full: FullWindow[], maxWait: Chosen<number>): string {
  return [...Map.groupBy(full, ({ window }) => window).values()]
    .map((own) => stopReasonOf(own.at(-1)!, maxWait))
    .join(" ");
}

function stopReasonOf(full: FullWindow, maxWait: Chosen<number>): string {
  const { kind, window, endsAt, status } = full;
  const reached = `${fullWindowsText([full])}. It has reached ${
    limitText(full)
  }`;
  if (endsAt === null) return `${reached}, and its reset is not known.`;
  const what = endsAt === window.resetsAt ? "resets" : "the plan resets";
  const reset = `${reached}, and ${what} ${countdown(endsAt - status.now)}`;
  return kind === "too_far"
    ? `${reset}, which is later than ${maxWaitText(maxWait)} allows.`
    : `${reset}.`;
}

/** A setting is named as the user wrote it: as a flag, or as a field. */
function limitText({ window, limit }: FullWindow): string {
  if (isSpentBudget(window)) return "the budget";
  const { action, percent, from } = limit;
  const name = from === "flag" ? `--${action}-at` : `${action}_at`;
  return `${name} (${trimmed(percent)}%)`;
}

function maxWaitText({ value, from }: Chosen<number>): string {
  return `${from === "flag" ? "--max-wait" : "max_wait"} (${roundSpan(value)})`;
}
