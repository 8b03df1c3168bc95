/** The hook's sentences about pauses and stops. They hold no server's words. */
import type { Driver } from "../agents/agent.ts";
import { messageOf, UsageError } from "../errors.ts";
import type { Pause } from "../monitor/pauses.ts";
import { plainText, quotedPath } from "../plain_text.ts";
import { isAtOrOver, isBudget } from "../quota/reading.ts";
import type { Standing } from "../quota/standing.ts";
import { windowsText } from "../render/hook.ts";
import { shortError } from "../render/line_pieces.ts";
import { trimmed } from "../render/text/numbers.ts";
import { clockTime, countdown, roundSpan } from "../render/text/time.ts";
import type { Decision, FullWindow, Unknown } from "./decide.ts";
import type { HookCall } from "./hook_call.ts";
import {
  type Chosen,
  limitsEveryModel,
  limitsFor,
  maxWaitOf,
} from "./limits.ts";
import type { Policy } from "./policy.ts";

export const NAME_ONE =
  "Name the account that the agent uses, with --account NAME or in the config's hook section.";

export const NO_STORAGE =
  "Web Storage does not work. The limits still apply, but no message lets the agent pass one. To see why, run: zenmux-usage doctor";

const HOW_TO_GO_ON: Record<Driver, string> = {
  terminal: "Send a message to go on.",
  program: "To go on, send a message in this session, or raise the limit.",
  nobody: "To go on before the reset, raise the limit.",
};

/** What the hook knows besides its decision. */
interface Known {
  policy: Policy;
  standings: Standing[];
}

/** Why the agent waits or is stopped, in a few words. */
export function reasonText({ windows, unknown }: Decision): string {
  const [first] = windows;
  return [
    ...first ? [fullWindowsText(first.standing, windows)] : [],
    ...unknown ? [causeText(unknown)] : [],
  ].join("; ");
}

/** `work: 5h at 96%, resets 15:04`. */
function fullWindowsText(standing: Standing, full: FullWindow[]): string {
  const windows = [...new Set(full.map(({ window }) => window))];
  return windowsText({ ...standing, windows });
}

/** What the hook does not know. It is stored, so it names no file. */
export function causeText(unknown: Unknown): string {
  switch (unknown.what) {
    case "config":
      return unknown.error instanceof UsageError
        ? "the hook's account or server has a wrong name"
        : "the config cannot be read";
    case "account":
      return "the agent's account is not known";
    case "budget":
      return "the budget cannot be understood";
    default: {
      const { what, error } = unknown;
      return error
        ? `the ${what} cannot be read: ${shortError(error)}`
        : `the ${what} is not known yet`;
    }
  }
}

/** What the user can do so that the hook knows. */
function cureText(unknown: Unknown, known: Known): string {
  const place = configText(known.policy);
  switch (unknown.what) {
    case "config":
      return `${messageOf(unknown.error)}.`;
    case "account":
      return NAME_ONE;
    case "budget": {
      const { cause, fix } = unknown.account.budgetProblem!;
      return `In ${place}, ${cause}. ${fix}.`;
    }
    default:
      return sentences(
        unknown.error?.kind === "auth"
          ? `Correct the account's key, or remove its budget, in ${place}.`
          : `That may pass by itself. To go on without the budget, remove it in ${place}.`,
        subscriptionText(known),
      );
  }
}

/** What a person sees when a pause starts, which could look like a hang. */
export function pauseNotice(
  decision: Decision,
  { call, isRefusal, ...known }: Known & { call: HookCall; isRefusal: boolean },
): string {
  const { windows, unknown } = decision;
  const reason = reasonText(decision);
  const hasPerson = call.driver !== "nobody";
  if (isRefusal) {
    return sentences(
      `The job was refused (${reason}). zenmux-usage will let it go on after the reset.`,
      hasPerson && "A new message cancels that.",
    );
  }
  if (unknown) {
    return sentences(
      `zenmux-usage is pausing the agent until it knows that no budget is spent (${reason}).`,
      cureText(unknown, known),
    );
  }
  const notice =
    `zenmux-usage is pausing the agent until the reset (${reason}).`;
  if (windows.some(isSpentBudget)) {
    return sentences(notice, raiseBudgetText(known));
  }
  return sentences(
    notice,
    hasPerson &&
      `${call.agent.interruptKey} ends the pause, and the agent then goes on with your next message.`,
  );
}

/** Says at what level a window that is filling will pause the agent. */
export function comingPauseText(standing: Standing, policy: Policy): string[] {
  if (standing.error) return [];
  const limits = limitsFor(policy, standing);
  const latestReset = standing.now + maxWaitOf(policy).value;
  const levels = standing.windows.filter(limitsEveryModel).flatMap((window) => {
    const { resetsAt, severity, forecast, ownLabel } = window;
    const { pause: [pause] = [], stop: [stop] = [] } = Object.groupBy(
      limits.filter((limit) => limit.window === window.name),
      ({ action }) => action,
    );
    if (!pause || !ownLabel || isAtOrOver(window, pause.percent)) return [];
    const stopsFirst = stop !== undefined && stop.percent < pause.percent;
    const isFilling = severity === "warning" ||
      forecast?.outlook === "runs_out";
    const canWait = resetsAt !== null && resetsAt <= latestReset;
    if (!isFilling || !canWait || stopsFirst) return [];
    return `${trimmed(pause.percent)}% of ${ownLabel}`;
  });
  if (levels.length === 0) return [];
  const level = levels.join(" or ");
  return [`At ${level}, zenmux-usage will pause the agent until the reset.`];
}

/** Tells a person who types a prompt that it does not lift a budget. */
export function oneCallText({ unknown }: Decision, known: Known): string[] {
  const oneCall = "this prompt gets only one model call.";
  const [standing] = known.policy.account ? known.standings : [];
  const windows = standing?.windows
    .filter((window) => isBudget(window) && window.isSpent) ?? [];
  if (standing && windows.length > 0) {
    const facts = windowsText({ ...standing, windows });
    const start = `The budget is spent (${facts}), so ${oneCall}`;
    return [sentences(start, raiseBudgetText(known))];
  }
  if (!unknown) return [];
  const start = `A budget may be spent (${
    causeText(unknown)
  }). Unless that changes, ${oneCall}`;
  return [sentences(start, cureText(unknown, known))];
}

export function endedPauseText(pause: Pause, now: number): string {
  const from = clockTime(pause.startedAt, now);
  const until = clockTime(pause.endedAt ?? now, now);
  return pause.isRefusal
    ? `The job was refused at ${from} (${pause.reason}), and zenmux-usage let it go on at ${until}.`
    : `zenmux-usage paused the agent at ${from} (${pause.reason}), and let it go on at ${until}.`;
}

/** Why the agent goes on, although this window has reached a limit. */
export function passedText(full: FullWindow, maxWait: Chosen<number>): string {
  const facts = fullWindowsText(full.standing, [full]);
  if (full.action === "warn") {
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

/** Why the agent is stopped, and how it can go on. */
export function stopText(
  { windows, unknown }: Decision,
  facts: Known & {
    driver: Driver;
    maxWait: Chosen<number>;
    hasStorage: boolean;
  },
): string {
  const { driver, maxWait, hasStorage } = facts;
  // Of a window's limits, the last is the highest.
  const byWindow = new Map(windows.map((full) => [full.window, full]));
  const reasons = [...byWindow.values()]
    .map((full) => stopReasonOf(full, maxWait));
  const mayCostMoney = windows.some(({ window, standing }) =>
    limitsEveryModel(window) && window.isSpent && standing.payer !== "nobody"
  );
  const start = sentences("zenmux-usage stopped the agent.", ...reasons);
  if (windows.some(isSpentBudget)) {
    return sentences(start, raiseBudgetText(facts));
  }
  if (unknown) {
    const cause = `A budget may be spent (${causeText(unknown)})`;
    const end = windows.length > 0
      ? "."
      : `, and ${maxWaitText(maxWait)} has passed.`;
    return sentences(start, cause + end, cureText(unknown, facts));
  }
  return sentences(
    start,
    HOW_TO_GO_ON[hasStorage ? driver : "nobody"],
    mayCostMoney && "Going on may cost money, because credit may take over.",
    !hasStorage && NO_STORAGE,
  );
}

function stopReasonOf(full: FullWindow, maxWait: Chosen<number>): string {
  const { window, limit, endsAt, standing } = full;
  const facts = fullWindowsText(standing, [full]);
  const reached = `${facts}. It has reached ${limitText(full)}`;
  if (endsAt === null) return `${reached}, and its reset is not known.`;
  const what = endsAt === window.resetsAt ? "resets" : "the plan resets";
  const reset = `${reached}, and ${what} ${countdown(endsAt - standing.now)}`;
  return limit.action === "pause"
    ? `${reset}, which is later than ${maxWaitText(maxWait)} allows.`
    : `${reset}.`;
}

function isSpentBudget({ window }: FullWindow): boolean {
  return isBudget(window) && window.isSpent;
}

function raiseBudgetText(known: Known): string {
  const place = configText(known.policy);
  return sentences(
    `To go on before the reset, raise the account's budget in ${place}.`,
    subscriptionText(known),
  );
}

/** A budget may hold an agent only because the hook cannot see its key. */
function subscriptionText({ policy, standings }: Known): string | false {
  const mayHavePlan = standings.some(({ isPlanless }) => !isPlanless);
  return policy.agent.billing === "unknown" && mayHavePlan &&
    "If the agent has a subscription's key, run setup again with --subscription. The budget then applies only to Extra Usage.";
}

function configText({ selection: { config } }: Policy): string {
  const file = config.sources.find(({ kind }) => kind === "file")?.name;
  return file ? quotedPath(plainText(file)) : "the config file";
}

/** A setting is named as the user wrote it: as a flag, or as a field. */
function limitText(full: FullWindow): string {
  if (isSpentBudget(full)) return "the budget";
  const { action, percent, from } = full.limit;
  const name = from === "flag" ? `--${action}-at` : `${action}_at`;
  return `${name} (${trimmed(percent)}%)`;
}

function maxWaitText({ value, from }: Chosen<number>): string {
  return `${from === "flag" ? "--max-wait" : "max_wait"} (${roundSpan(value)})`;
}

/** Joins the sentences. One that does not apply is `false`. */
function sentences(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join(" ");
}
