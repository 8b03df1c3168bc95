/** Keeps keys out of what is printed. */
import { plainText } from "../plain_text.ts";
import { PROVIDERS } from "../providers/table.ts";

export const REDACTED = "[redacted]";
const PREFIXES = Object.values(PROVIDERS)
  .flatMap(({ keys }) => keys.map(({ prefix }) => prefix));
const KEY_LIKE = new RegExp(
  `\\b(?:(?:${PREFIXES.join("|")})[\\w-]{4,}|sk-[\\w-]{20,})`,
  "g",
);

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

/** Plain text, with whatever looks like a key redacted. */
export function safeMessage(text: string): string {
  return plainText(text).replace(KEY_LIKE, REDACTED);
}

/**
 * Whether a word is too like a key to repeat, whatever its prefix: some part of
 * it is long, or a jumble of cases and digits. That is also true of many an id,
 * so it never refuses anything.
 */
export function mayBeKey(word: string): boolean {
  const hasPrefix = PREFIXES.some((prefix) => word.includes(prefix));
  if (hasPrefix || /\bsk-\w/.test(word)) return true;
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

/** What the user typed, with each word that may be a key redacted. */
export function withoutKeys(typed: string): string {
  return typed.replace(/[^\s"]+/g, (word) => mayBeKey(word) ? REDACTED : word);
}

/**
 * An unexpected argument is often a key, so it is shown only if it is a plain
 * word.
 */
export function redactArgument(typed: string): string {
  return /^(.{0,7}|-*\p{L}[\p{Ll}\p{Lo}_-]{0,18})$/u.test(typed)
    ? typed
    : REDACTED;
}
