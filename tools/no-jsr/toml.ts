/** Stands in for `@std/toml/parse`. */
import { parse as parseToml, TomlError } from "smol-toml";

export function parse(text: string): Record<string, unknown> {
  try {
    return parseToml(text, { integersAsBigInt: "asNeeded" });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { line, column, message } = error;
    throw new SyntaxError(
      `Parse error on line ${line}, column ${column}: ${message}`,
    );
  }
}
