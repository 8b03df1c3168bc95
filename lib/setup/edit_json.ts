/**
 * Edits the text of JSON in place. Every byte outside the edit stays, and
 * `withoutMember` takes out exactly what `withValue` has added to a container.
 */
import {
  type JsonPath,
  membersAt,
  type Span,
  tokensOf,
  valueAt,
} from "./json_text.ts";

/**
 * Sets the value at `path`, and makes the containers that lead to it. A list's
 * position must be that of an item, or the next one.
 */
export function withValue(
  text: string,
  path: JsonPath,
  value: unknown,
): string {
  const old = valueAt(text, path);
  const key = path.at(-1);
  if (old) return replaced(text, old, value);
  if (key === undefined) return withValue(`${text}{}\n`, path, value);

  const parentPath = path.slice(0, -1);
  const parent = valueAt(text, parentPath);
  if (!parent || isVacant(text, parent)) {
    const container = typeof key === "number" ? [value] : { [key]: value };
    return withValue(text, parentPath, container);
  }

  // The comma goes directly after the last member. The new member goes after
  // any comments, so that they stay beside what they describe.
  const last = membersAt(text, parentPath).at(-1);
  const at = tokenBefore(text, parent.end - 1, parent).end;
  const needsOwnLine = !last || isOnSeveralLines(text, parent);
  const indent = last
    ? indentAt(text, last.start)
    : indentAt(text, parent.start) + indentUnit(text);
  const colon = needsOwnLine ? ": " : ":";
  const name = typeof key === "number" ? "" : JSON.stringify(key) + colon;
  const member = needsOwnLine
    ? lineEnd(text) + indent + name + indented(value, indent, text)
    : name + JSON.stringify(value);
  const longer = spliced(text, { start: at, end: at }, member);
  if (!last || last.comma !== undefined) return longer;
  return spliced(longer, { start: last.end, end: last.end }, ",");
}

/** Takes out the member at `path`, with its comma and the space before it. */
export function withoutMember(text: string, path: JsonPath): string {
  const parentPath = path.slice(0, -1);
  const parent = valueAt(text, parentPath);
  const members = membersAt(text, parentPath);
  const index = members.findLastIndex(({ key }) => key === path.at(-1));
  const member = members[index];
  if (!parent || !member) return text;

  // After a `//` comment, the line end before the member is what ends that
  // comment. It must stay, unless another line end follows the member.
  const previous = tokenBefore(text, member.start, parent);
  const keepsGap = text.startsWith("//", previous.start) &&
    !/^,?[ \t]*[\r\n]/.test(text.slice(member.end, parent.end));
  const start = keepsGap ? member.start : previous.end;
  const cuts = [{ start, end: member.end }];
  const comma = member.comma ?? members[index - 1]?.comma;
  if (comma !== undefined) cuts.push({ start: comma, end: comma + 1 });
  return cuts.sort((a, b) => b.start - a.start)
    .reduce((rest, cut) => spliced(rest, cut, ""), text);
}

/** Whether the value is `null`, or a container with only white space in it. */
export function isVacant(text: string, { start, end }: Span): boolean {
  return /^(null|\{\s*\}|\[\s*\])$/.test(text.slice(start, end));
}

export function spliced(text: string, span: Span, insert: string): string {
  return text.slice(0, span.start) + insert + text.slice(span.end);
}

/** A value that stood on one line stays on one, unless it was vacant. */
function replaced(text: string, old: Span, value: unknown): string {
  const whole = text.trim();
  const isSpread = isVacant(text, old)
    ? whole.includes("\n") || whole === text.slice(old.start, old.end)
    : isOnSeveralLines(text, old);
  const json = isSpread
    ? indented(value, indentAt(text, old.start), text)
    : JSON.stringify(value);
  return spliced(text, old, json);
}

/** The container's last token or comment before `position`. */
function tokenBefore(text: string, position: number, container: Span): Span {
  let last = container;
  for (const token of tokensOf(text, container.start)) {
    if (token.start >= position) break;
    last = token;
  }
  return last;
}

function isOnSeveralLines(text: string, { start, end }: Span): boolean {
  return /[\r\n]/.test(text.slice(start, end));
}

/** A value in the file's style, for a line that has this indent. */
function indented(value: unknown, indent: string, text: string): string {
  return JSON.stringify(value, null, indentUnit(text))
    .replaceAll("\n", lineEnd(text) + indent);
}

function indentAt(text: string, position: number): string {
  const line = text.slice(text.lastIndexOf("\n", position) + 1, position);
  return line.match(/^[ \t]*/)?.[0] ?? "";
}

function indentUnit(text: string): string {
  return text.match(/^([ \t]+)"/m)?.[1] ?? "  ";
}

function lineEnd(text: string): string {
  return text.match(/\r?\n/)?.[0] ?? "\n";
}
