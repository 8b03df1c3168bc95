/** Makes text from a file, a server or the command line safe to show. */

export const REDACTED = "[redacted]";
const KEY_LIKE =
  /\bsk-(?:(?:mgmt|subs|payg|mg-v1|ss-v1|ai-v1|ant)-[\w-]{4,}|[\w-]{20,})/g;

/** Control characters, and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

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
  return json.replace(/\r(?!\n)/g, "").replace(
    UNPRINTABLE,
    (char) =>
      "\t\n\r".includes(char)
        ? char
        : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/**
 * Blanks out the given secrets. A placeholder such as `none` is left alone: it
 * protects nothing, and blanking it would garble ordinary words.
 */
export function redact(text: string, secrets: readonly string[]): string {
  return secrets
    .filter((secret) => secret.length >= 8 || /^sk-./.test(secret))
    .reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text);
}

export function looksLikeKey(text: string): boolean {
  return text.search(KEY_LIKE) !== -1;
}

/** Plain text, less whatever looks like a key, ours or not. */
export function safeMessage(text: string): string {
  return plainText(text).replace(KEY_LIKE, REDACTED);
}

/**
 * Whether a word is too like a key to repeat, whatever its prefix: some part of
 * it is long, or a jumble of cases and digits. That is also true of many an id,
 * so it never refuses anything.
 */
export function mayBeKey(word: string): boolean {
  if (/(^|\W)sk-\w|sk-(mgmt|subs|payg|ant)-/.test(word)) return true;
  const isPath = /^([/~]|\.\.?[/\\]|\w:\\)|\.(ya?ml|json|txt|key|env)$/.test(
    word,
  );
  if (isPath) return false;
  return /^[\w-]{32,}$/.test(word) || word.split(/[\W_]+/).some((part) => {
    const turns = part.match(/[a-z](?=[A-Z])|\d(?=\D)|\D(?=\d)/g)?.length ?? 0;
    const isMixed = /\d\D|\D\d/.test(part);
    return part.length >= 16 || part.length >= 10 && isMixed ||
      part.length >= 8 && turns >= (isMixed ? 2 : 3);
  });
}

/** What the user typed, less each word that may be a key. */
export function withoutKeys(typed: string): string {
  return typed.replace(/[^\s"]+/g, (word) => mayBeKey(word) ? REDACTED : word);
}

/** An argument that nothing asked for is most often a key, so only a word shows. */
export function stray(typed: string): string {
  return /^(.{0,7}|-*\p{L}[\p{Ll}\p{Lo}_-]{0,18})$/u.test(typed)
    ? typed
    : REDACTED;
}

/** Text as one word of a command that the user may paste into a shell. */
export function shellWord(text: string): string {
  if (/^[\w@%+=:,./\\-]+$/.test(text)) return text;
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

/** Quotes a path that has a space, so that no view breaks the line there. */
export function quotedPath(path: string): string {
  return /[/\\]/.test(path) && path.includes(" ") ? shellWord(path) : path;
}
