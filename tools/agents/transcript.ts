/**
 * The model calls of a job with their times, and what the hook added to each.
 */
import type { Fixture } from "./fixture.ts";

/** The hook's text ends at a blank line, or at the closing tag of the agent. */
const QUOTA_TEXT = /LLM quota at[^]*?(?=\s*(<\/|\n\n|$))/g;

export function transcriptOf({ calls, quota }: Fixture): string[] {
  const { resetsAt } = quota;
  const seen = new Set<string>();
  const entries = calls.map(({ at, texts, reply }, index) => {
    const told = texts.flatMap((text) => text.match(QUOTA_TEXT) ?? []);
    const news = told.filter((text) => !seen.has(text));
    for (const text of news) seen.add(text);
    const action = !reply
      ? "is refused"
      : "tools" in reply
      ? "runs a tool"
      : "ends the job";
    return {
      at,
      lines: [
        `${clockTime(at)}  Model call ${index + 1} ${action}.`,
        ...news.flatMap((text) => text.split("\n")).map((line) =>
          `          > ${line}`
        ),
      ],
    };
  });
  if (resetsAt && resetsAt <= Date.now()) {
    const lines = [`${clockTime(resetsAt)}  The 5-hour window resets.`];
    entries.push({ at: resetsAt, lines });
  }
  return entries.sort((a, b) => a.at - b.at).flatMap(({ lines }) => lines);
}

function clockTime(time: number): string {
  return new Date(time).toTimeString().slice(0, 8);
}
