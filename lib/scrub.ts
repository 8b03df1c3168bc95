/** Makes text from a file, a server or the command line safe to show. */

const REDACTED = "[redacted]";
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
