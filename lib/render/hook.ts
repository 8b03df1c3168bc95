/** What `hook` says to a coding agent and to its user. */
import { accountWide } from "../alerts/findings.ts";
import { jsonText } from "../plain_text.ts";
import { BUDGET_WINDOWS } from "../quota/budget.ts";
import type { Standing } from "../quota/standing.ts";
import type { WindowStanding } from "../quota/window_standing.ts";
import { windowFacts, windowOutlook } from "./events.ts";
import { shortError } from "./line_pieces.ts";
import { creditText } from "./phrases.ts";
import { money, usedPercent } from "./text/numbers.ts";
import { localTime } from "./text/time.ts";

/** The window without any word that a server chose, for a model to read. */
function withSafeName(window: WindowStanding): WindowStanding {
  return { ...window, label: window.ownLabel ?? "another window" };
}

/** `work: 5h at 96%, resets 15:04`, in our own words alone. */
export function windowsText(standing: Standing): string {
  const facts = standing.windows
    .map((window) =>
      windowFacts({ ...withSafeName(window), forecast: null }, standing)
    );
  return `${standing.name}: ${facts.join("; ")}`;
}

/** `work: 5h at 0%, 7d at 30%`, in our own words alone. */
export function useText({ name, error, windows }: Standing): string {
  if (error) return `${name} cannot be read (${shortError(error)})`;
  const uses = windows.map(withSafeName)
    .map(({ label, usedRatio }) => `${label} at ${usedPercent(usedRatio)}`);
  return `${name}: ${uses.join(", ")}`;
}

/** All that is known of an account, in our own words alone. */
export function factsForModel(standing: Standing): string {
  const { name, error, severity, notices, windows } = standing;
  if (error) return `${useText(standing)}.`;
  const credit = creditText(standing);
  const facts = [
    ...accountWide(notices).map(({ ownWords, reason }) => ownWords ?? reason),
    ...windows.map((window) => windowOutlook(withSafeName(window), standing)),
    ...credit ? [`${credit} credit`] : [],
  ];
  return `${name} (${severity}): ${facts.join("; ") || "no quota data"}.`;
}

/** `$10.00 a day`, or `90% of $10.00 a day`. */
export function budgetLevelText(
  level: { window: string; percent: number; budgetUsd?: number },
): string {
  const { window, percent, budgetUsd = 0 } = level;
  const period = BUDGET_WINDOWS.find(({ name }) => name === window)?.period;
  const whole = `${money(budgetUsd)} a ${period}`;
  return percent === 100 ? whole : `${percent}% of ${whole}`;
}

/** What one call of the hook has to say. */
export interface HookAnswer {
  forUser?: string[];
  forModel?: string[];
  /** Why the agent is stopped, if it is. */
  stop?: string;
}

/** The hook's JSON line. It is empty when there is nothing to say. */
export function hookJson(
  { forUser = [], forModel = [], stop }: HookAnswer,
  { event, now }: { event: string; now: number },
): string {
  // The model's text is replayed later, so it has clock times and no
  // countdowns.
  const context = [`LLM quota at ${localTime(now)}, local time:`, ...forModel];
  const answer = {
    ...forUser.length > 0 && { systemMessage: forUser.join("\n") },
    ...forModel.length > 0 && {
      hookSpecificOutput: {
        hookEventName: event,
        additionalContext: context.join("\n"),
      },
    },
    ...stop && { continue: false, stopReason: stop },
  };
  return Object.keys(answer).length > 0 ? jsonText(answer, 0) : "";
}
