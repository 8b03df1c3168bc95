/** Keeps text from outside harmless in a terminal, in JSON and in a shell. */

/**
 * Control characters and direction marks. Writing `\p{Cc}` here would make the
 * start a millisecond slower.
 */
// deno-lint-ignore no-control-regex
const UNPRINTABLE = /[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** Gives one line of text that a terminal will print rather than obey. */
export function plainText(text: string): string {
  return text.toWellFormed()
    .replace(/[\t\n\v\f\r\u2028\u2029]+/g, " ")
    .replace(UNPRINTABLE, "");
}

/** A server's text as plain text of at most 200 characters. */
export function serverText(text: string): string {
  return plainText(text.length > 200 ? `${text.slice(0, 200)}…` : text);
}

/** Escapes what JSON allows raw but a terminal obeys. The value is the same. */
export function plainJson(json: string): string {
  return json.replace(/\r(?!\n)/g, "").replace(UNPRINTABLE, (char) => {
    const code = char.charCodeAt(0).toString(16).padStart(4, "0");
    return "\t\n\r".includes(char) ? char : `\\u${code}`;
  });
}

/** Text as one word of a command that the user may paste into a shell. */
export function shellWord(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

/** Quotes a path that has a space, so that no view breaks the line there. */
export function quotedPath(path: string): string {
  return /[/\\]/.test(path) && path.includes(" ") ? shellWord(path) : path;
}

/** A JSON document and its line end: indented, unless it is one of a stream. */
export function jsonText(value: unknown, indent = 2): string {
  return plainJson(JSON.stringify(value, null, indent)) + "\n";
}
