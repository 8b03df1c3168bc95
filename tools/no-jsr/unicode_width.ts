/** Stands in for `@std/cli/unicode-width`. */
import { eastAsianWidth } from "get-east-asian-width";

export function unicodeWidth(text: string): number {
  return [...text.replace(/[\p{Mn}\p{Me}\p{Cf}\p{Cc}]/gu, "")]
    .reduce((sum, char) => sum + eastAsianWidth(char.codePointAt(0)!), 0);
}
