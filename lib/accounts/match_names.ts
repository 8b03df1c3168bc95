import { UnknownAccountError } from "../errors.ts";

/** The known names that were meant. Any other name is an error. */
export function matchNames(typed: string[], known: string[]): string[] {
  return lookUpNames(typed, known).map(([name, match]) => {
    if (match !== undefined) return match;
    throw new UnknownAccountError(
      `Unknown account "${name}"`,
      `Use one of: ${known.join(", ")}`,
    );
  });
}

/**
 * Matches each name that the user typed to an account. If the whole text
 * matches none, it is split at commas. Case is ignored.
 */
export function lookUpNames(
  typed: string[],
  known: string[],
): [typed: string, match?: string][] {
  return typed.flatMap((text) => {
    const parts = text.split(",").map((part) => part.trim()).filter(Boolean);
    const isWhole = alike(text, known).length > 0 || parts.length === 0;
    return (isWhole ? [text] : parts).map((name): [string, string?] => {
      const matches = alike(name, known);
      return [name, matches.length === 1 ? matches[0] : undefined];
    });
  });
}

function alike(name: string, known: string[]): string[] {
  return known.includes(name)
    ? [name]
    : known.filter((one) => one.toLowerCase() === name.toLowerCase());
}
