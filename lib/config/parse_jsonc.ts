import { parse } from "@std/jsonc/parse";
import { isTooDeep, MAX_DEPTH } from "../json.ts";

const TOO_DEEP = `it is nested more than ${MAX_DEPTH} levels deep`;

/**
 * Parses JSON that may have comments and trailing commas.
 *
 * @throws {SyntaxError} Its message can follow the word "because". It gives
 * only the line, since the parser's own message may quote a key.
 */
export function parseJsonc(text: string): unknown {
  let value: unknown;
  try {
    value = parse(text);
  } catch (error) {
    if (error instanceof RangeError) throw new SyntaxError(TOO_DEEP);
    const position = String(error).match(/position (\d+)$/)?.[1] ?? text.length;
    const line = text.trimEnd().slice(0, Number(position)).split("\n").length;
    throw new SyntaxError(`it has a syntax error at line ${line}`);
  }
  if (isTooDeep(value)) throw new SyntaxError(TOO_DEEP);
  return value;
}
