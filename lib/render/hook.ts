/** What `hook` says to a coding agent and to its user. */
import { jsonText } from "../plain_text.ts";
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { windowFacts } from "./events.ts";
import { shortError } from "./line_pieces.ts";
import { localTime } from "./text/time.ts";

/** The windows whose names are ours to say. Any other name was chosen by a server. */
const KNOWN_WINDOW =
  /^((5h|7d)(_(opus|sonnet|haiku|oi))?|overage|quota|((input_|output_)?tokens|requests)\/min)$/;

/** A window's figures without any word of a server's, so that a model may read them. */
function safeWindowFacts(
  window: WindowStatus,
  status: AccountStatus,
): string {
  const label = KNOWN_WINDOW.test(window.label)
    ? window.label
    : "another window";
  return windowFacts({ ...window, label }, status);
}

/** `work: 5h at 96%, resets 15:04`, in our own words alone. */
export function windowsText(
  status: AccountStatus,
  windows: WindowStatus[],
): string {
  const facts = windows.map((window) =>
    safeWindowFacts({ ...window, pace: null }, status)
  );
  return `${status.name}: ${facts.join("; ")}`;
}

/** All that is known of an account, in our own words alone. */
export function factsForModel(status: AccountStatus): string {
  const { name, error, severity, notices, windows } = status;
  if (error) return `${name} cannot be read (${shortError(error)}).`;
  const outlooks = {
    lasts: ", lasts until then",
    may_not_last: ", may not last",
    runs_out: "",
  };
  const facts = [
    // A reading that release 0.2 cached has no topics, and no own words.
    ...notices.filter(({ topic }) => topic && topic !== "window")
      .map(({ ownWords, reason }) => ownWords ?? reason),
    ...windows.map((window) =>
      safeWindowFacts(window, status) +
      (window.pace ? outlooks[window.pace.outlook] : "")
    ),
  ];
  return `${name} (${severity}): ${facts.join("; ") || "no quota data"}.`;
}

/** What one call of the hook has to say. */
export interface HookAnswer {
  forUser: string[];
  forModel: string[];
  /** Why the agent is stopped, if it is. */
  stop?: string;
}

/** The hook's JSON line. It is empty when there is nothing to say. */
export function hookJson(
  { forUser, forModel, stop }: HookAnswer,
  { event, now }: { event: string; now: number },
): string {
  // The model's text is replayed later, so it has clock times and no countdowns.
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
