/** Finds where values stand in valid JSON, which may have comments. */

/** The keys and list positions that lead from the root to a value. */
export type JsonPath = readonly (string | number)[];

/** A part of the text. `end` is the position after its last character. */
export interface Span {
  start: number;
  end: number;
}

/** A field of an object, or an item of a list. It starts at its key. */
export interface Member extends Span {
  key: string | number;
  value: Span;
  /** The position of the comma that follows it, if one does. */
  comma?: number;
}

interface Token extends Span {
  text: string;
}

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
const COMMENT = /\/\/.*|\/\*[^]*?(?:\*\/|$)/.source;
const TOKEN = `${STRING}|${COMMENT}|[{}[\\],:]|[^\\s"{}[\\],:/]+`;

/** Gives each token from `start` on. White space is no token. */
export function* tokensOf(text: string, start = 0): Generator<Token> {
  const pattern = new RegExp(TOKEN, "g");
  pattern.lastIndex = start;
  for (let match; (match = pattern.exec(text));) {
    yield { text: match[0], start: match.index, end: pattern.lastIndex };
  }
}

export function isComment({ text }: Token): boolean {
  return text.startsWith("/");
}

export function hasComment(text: string, { start, end }: Span): boolean {
  for (const token of tokensOf(text.slice(start, end))) {
    if (isComment(token)) return true;
  }
  return false;
}

/** The members of the object or list at `path`. Anything else has none. */
export function membersAt(text: string, path: JsonPath): Member[] {
  const start = path.length === 0
    ? rootStart(text)
    : valueAt(text, path)?.start;
  return start === undefined ? [] : membersOf(text, start);
}

/** Of two fields with the same key, the last counts, as in `JSON.parse`. */
export function valueAt(text: string, path: JsonPath): Span | undefined {
  if (path.length === 0) return rootOf(text);
  return membersAt(text, path.slice(0, -1))
    .findLast(({ key }) => key === path.at(-1))?.value;
}

function rootStart(text: string): number | undefined {
  for (const token of tokensOf(text)) {
    if (!isComment(token)) return token.start;
  }
}

function rootOf(text: string): Span | undefined {
  const start = rootStart(text);
  if (start === undefined) return undefined;
  let end = start;
  for (const token of tokensOf(text, start)) {
    if (!isComment(token)) end = token.end;
  }
  return { start, end };
}

/**
 * Reads the tokens between the brackets of an object or a list. `depth` counts
 * the brackets that are open inside the present member, so that only the
 * container's own commas and colons divide the text.
 */
function membersOf(text: string, opening: number): Member[] {
  const isList = text[opening] === "[";
  if (!isList && text[opening] !== "{") return [];
  const members: Member[] = [];
  let member: Member | undefined;
  let isAfterColon = false;
  let depth = 0;
  for (const token of tokensOf(text, opening + 1)) {
    const { start, end } = token;
    const isClosing = token.text === "}" || token.text === "]";
    if (isClosing && depth === 0) break;
    if (isComment(token)) continue;
    if (!member) {
      const key = isList ? members.length : String(JSON.parse(token.text));
      member = { key, start, end, value: { start, end } };
      members.push(member);
    } else if (depth === 0 && token.text === ",") {
      member.comma = start;
      member = undefined;
    } else {
      if (isAfterColon) member.value.start = start;
      isAfterColon = depth === 0 && token.text === ":";
      member.end = end;
      member.value.end = end;
    }
    if (token.text === "{" || token.text === "[") depth++;
    if (isClosing) depth--;
  }
  return members;
}
