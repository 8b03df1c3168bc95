/** Stands in for `@std/jsonc/parse`. */
import { parse as parseJsonc, type ParseError } from "jsonc-parser";

export function parse(text: string): unknown {
  const errors: ParseError[] = [];
  const value = parseJsonc(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (!error) return value;
  const token = text.slice(error.offset, error.offset + error.length);
  throw new SyntaxError(
    token === ""
      ? "Cannot parse JSONC: unexpected end of JSONC input"
      : `Cannot parse JSONC: unexpected token "${token}" in JSONC at position ${error.offset}`,
  );
}
