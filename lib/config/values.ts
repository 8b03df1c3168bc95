/** Checks for the values that accounts are made of, wherever they come from. */
import type { Refuse } from "../errors.ts";
import { isRecord } from "../json.ts";
import { baseUrlProblem } from "../keys/origin.ts";
import { looksLikeKey, withoutKeys } from "../keys/redact.ts";
import { plainText } from "../plain_text.ts";

const WRAPPING = new RegExp("[\\s\"'`“”‘’\u200b-\u200d\u2060]");

function unwrap(text: string): string {
  const chars = [...text];
  const isContent = (char: string) => !WRAPPING.test(char);
  return chars
    .slice(chars.findIndex(isContent), chars.findLastIndex(isContent) + 1)
    .join("");
}

/** Gives a key without the spaces, quotes and `Bearer` that were pasted too. */
export function cleanKey(pasted: string, refuse: Refuse): string {
  const key = unwrap(unwrap(pasted).replace(/^bearer(\s+|$)/i, ""));
  if (key === "") refuse("is empty", "Paste the key");
  if (/\s/.test(key)) {
    refuse("has a line break or a space in it", "Paste it again, on one line");
  }
  if (/[^!-~]/.test(key)) {
    refuse("has a non-ASCII or control character in it", "Copy it again");
  }
  return key;
}

/** Gives a name as it is shown and matched. */
export function cleanName(name: string, refuse: Refuse): string {
  const clean = plainText(name).trim().normalize();
  if (clean === "") refuse("is empty", "Write a name");
  if (clean.length > 200) refuse("is too long", "Use at most 200 characters");
  if (looksLikeKey(clean)) {
    refuse("looks like a key, and names are printed", "Choose another");
  }
  return clean;
}

/** Gives request headers by lower-case name, once they are fit to send. */
export function cleanHeaders(
  headers: unknown,
  refuse: Refuse,
): Record<string, string> {
  if (headers === undefined) return {};
  if (!isRecord(headers)) refuse("must map header names to values");
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => {
      if (!/^[\w.-]+$/.test(name)) {
        refuse(
          "has a name that HTTP forbids",
          "Use letters, digits and dashes",
        );
      }
      if (typeof value !== "string" || /[^ -~]/.test(value.trim())) {
        refuse(`needs one line of ASCII text for "${withoutKeys(name)}"`);
      }
      return [name.toLowerCase(), value.trim()];
    }),
  );
}

/** Gives a base URL, once it is a safe place for what will be sent there. */
export function cleanBaseUrl(
  text: string,
  sendsKey: boolean,
  refuse: Refuse,
): string {
  const problem = baseUrlProblem(text, sendsKey);
  return problem ? refuse(...problem) : text.trim();
}
