/** What `hook` says to Claude Code, and to someone who runs it by hand. */
import type { QuotaEvent } from "../alerts/events.ts";
import type { AccountStatus, WindowStatus } from "../quota/account_status.ts";
import { eventMessage, windowFacts } from "./events.ts";
import { shortError } from "./line_pieces.ts";
import { blocks, hanging } from "./text/layout.ts";
import { localTime } from "./text/time.ts";
import type { View } from "./text/view.ts";

/** What is new of one account: its events, and the windows that stop the agent. */
export interface News {
  status: AccountStatus;
  events: QuotaEvent[];
  over: WindowStatus[];
}

/** The hook's JSON, or `null` when there is nothing to say. */
export function hookAnswer(
  news: News[],
  { event, now }: { event: string; now: number },
): object | null {
  const told = news.filter(({ events }) => events.length > 0);
  const stops = news.flatMap(({ status, over }) =>
    over.map((window) => `${status.name}: ${windowFacts(window, status)}`)
  );
  if (told.length + stops.length === 0) return null;
  return {
    ...told.length > 0 && {
      systemMessage: told.flatMap(({ events }) => events.map(eventMessage))
        .join("\n"),
      hookSpecificOutput: {
        hookEventName: event,
        // It is replayed later, so it has clock times and no countdowns.
        additionalContext: [
          `LLM quota at ${localTime(now)}, local time:`,
          ...told.map(factsOf),
        ].join("\n"),
      },
    },
    ...stops.length > 0 && {
      continue: false,
      stopReason: `zenmux-usage stopped the agent. ${
        stops.join("; ")
      }. Send a message to go on.`,
    },
  };
}

/** A server's error text is for the user. The model gets our own word for it. */
function factsOf({ status }: News): string {
  const { name, error, severity, reason, cause, windows } = status;
  if (error) return `${name} cannot be read (${shortError(error)}).`;
  const facts = windows.map((window) =>
    windowFacts(window, status) +
    (window.pace?.outlook === "lasts" ? ", lasts until then" : "")
  );
  return `${name} (${severity}): ${
    [...cause || severity === "ok" ? [] : [reason], ...facts].join("; ")
  }.`;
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
