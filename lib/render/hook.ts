/** What `hook` says to Claude Code, and to someone who runs it by hand. */
import { jsonText } from "../plain_text.ts";
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { windowFacts } from "./events.ts";
import { shortError } from "./line_pieces.ts";
import { blocks, hanging } from "./text/layout.ts";
import { localTime } from "./text/time.ts";
import type { View } from "./text/view.ts";

/** The windows whose names are ours to say. Any other name was chosen by a server. */
const KNOWN_WINDOW =
  /^((5h|7d)(_(opus|sonnet|haiku|oi))?|overage|quota|((input_|output_)?tokens|requests)\/min)$/;

/** A window's figures without any word of a server's, so that a model may read them. */
export function safeWindowFacts(
  window: WindowStatus,
  status: AccountStatus,
): string {
  const label = KNOWN_WINDOW.test(window.label)
    ? window.label
    : "another window";
  return windowFacts({ ...window, label }, status);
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

export function renderHookSetup(events: string[], view: View): string[] {
  const hooks = [{
    hooks: [{
      type: "command",
      command: "zenmux-usage hook || true",
      timeout: 5,
    }],
  }];
  const entries = events.map((event) =>
    `  "${event}": ${JSON.stringify(hooks)}`
  );
  return blocks(
    hanging(
      "",
      "This is a hook for Claude Code, which gives it an event on stdin. Add this to ~/.claude/settings.json:",
      view,
    ),
    ['{"hooks": {', ...entries.join(",\n").split("\n"), "}}"],
    hanging(
      "",
      "With --stop-at 95 after `hook`, it also stops the agent once at 95%.",
      view,
    ),
  );
}
