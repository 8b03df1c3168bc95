/** What one call of the hook says, given what its conversation has heard. */
import type { Memory } from "../alerts/memory.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { lastReset } from "../quota/gate.ts";
import { eventMessage } from "../render/events.ts";
import { factsForModel, type HookAnswer, windowsText } from "../render/hook.ts";
import { clockTime } from "../render/text/time.ts";
import type { HookCall } from "./hosts.ts";
import { type Pause, windowsOver } from "./pause.ts";

const NAME_ONE =
  "Name the account that the agent uses, with --account NAME or in the config's hook section.";

export interface Conversation extends HookCall {
  memory: Memory;
  hasStorage: boolean;
  now: number;
}

interface Facts {
  statuses: AccountStatus[];
  pause: Pause | null;
  /** Percentages. One that is not set is `Infinity`. */
  pauseAt: number;
  stopAt: number;
  /** The warnings about the config's `hook` section. */
  warnings: string[];
}

/** Whether to say something that is said once. A sub-task leaves it to the main agent. */
export function isUnheard(
  to: Conversation,
  what: string,
  resetsAt?: number | null,
): boolean {
  // Without storage, it would be said before every model call.
  if (!to.hasStorage) return to.event === "SessionStart";
  return !to.isSubtask && to.memory.isNew({ what, resetsAt });
}

export function composeAnswer(to: Conversation, facts: Facts): HookAnswer {
  const { statuses, pause } = facts;
  const mayTell = !to.isSubtask && (to.hasStorage || !to.isAfterTools);
  const events = to.memory.events(mayTell ? statuses : [], {
    forget: to.isCompacted,
  });
  const hasResumed = pause?.outcome === "resumed";
  const changed = hasResumed ? statuses : events.map(({ status }) => status);
  const figures = changed.map(factsForModel);
  const news = events.length > 0 ? events.map(eventMessage) : figures;
  const pauseLines = pause ? pauseText(to, pause) : [];
  return {
    forUser: [...setupProblems(to, facts), ...pauseLines, ...news],
    forModel: [...pauseLines, ...figures],
    stop: stopReason(to, facts),
  };
}

function setupProblems(to: Conversation, facts: Facts): string[] {
  const [pauses, stops] = [facts.pauseAt, facts.stopAt].map(Number.isFinite);
  return [
    pauses && facts.statuses.length > 1 &&
    `It does not pause, because there are several accounts. ${NAME_ONE}`,
    (pauses || stops) && !to.hasStorage &&
    "It cannot pause or stop the agent, because Web Storage does not work.",
    stops && to.isAfterTools && !to.host.canStop &&
    "A hook cannot stop the agent here, so --stop-at has no effect. Use --pause-at.",
    ...facts.warnings,
  ].flatMap((text) =>
    text && isUnheard(to, text) ? `zenmux-usage: ${text}` : []
  );
}

function pauseText(
  to: Conversation,
  { outcome, startedAt, cause }: Pause,
): string[] {
  const why = windowsText(cause);
  if (outcome === "resumed") {
    const [from, until] = [startedAt, to.now].map((at) =>
      clockTime(at, to.now)
    );
    return [
      `zenmux-usage paused the agent at ${from} (${why}), and let it go on at ${until}.`,
    ];
  }
  if (outcome === "too_long" && to.host.canStop) return [];
  const text = outcome === "too_long"
    ? `zenmux-usage did not pause the agent (${why}). There is no room within --max-wait.`
    : `The pause was interrupted (${why}). zenmux-usage will not pause the agent again before that reset.`;
  return isUnheard(to, outcome, lastReset(cause.windows)) ? [text] : [];
}

/** The agent is stopped once for each window and reset, so that the user can go on. */
function stopReason(
  to: Conversation,
  { statuses, pause, stopAt }: Facts,
): string | undefined {
  if (!to.isAfterTools || !to.host.canStop || !to.hasStorage) return;
  const isTooLong = pause?.outcome === "too_long";
  const reasons = statuses.flatMap((status) => {
    const over = isTooLong ? pause.cause.windows : windowsOver(status, stopAt);
    // A sub-task's stop does not reach the user, so the main agent gets its own.
    const windows = over.filter(({ name, resetsAt }) =>
      to.memory.isNew(
        { what: `stop ${status.name} ${name}`, resetsAt },
        !to.isSubtask,
      )
    );
    return windows.length > 0 ? `${windowsText({ ...status, windows })}.` : [];
  });
  if (reasons.length === 0) return;
  if (isTooLong) reasons.push("There is no room within --max-wait.");
  const advice = statuses.length > 1 ? ` ${NAME_ONE}` : "";
  return `zenmux-usage stopped the agent. ${
    reasons.join(" ")
  } Send a message to go on.${advice}`;
}
