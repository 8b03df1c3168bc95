import { UsageError } from "../errors.ts";

/** The known names that were meant: as typed, else split at commas, in any case. */
export function matchNames(typed: string[], known: string[]): string[] {
  return typed.flatMap((text) => {
    const parts = text.split(",").map((part) => part.trim()).filter(Boolean);
    const isWhole = alike(text, known).length > 0 || parts.length === 0;
    return (isWhole ? [text] : parts).map((name) => {
      const [match, rival] = alike(name, known);
      if (match !== undefined && rival === undefined) return match;
      throw new UsageError(
        `Unknown account "${name}"`,
        `Use one of: ${known.join(", ")}`,
      );
    });
  });
}

function alike(name: string, known: string[]): string[] {
  return known.includes(name)
    ? [name]
    : known.filter((one) => one.toLowerCase() === name.toLowerCase());
}
