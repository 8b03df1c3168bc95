import { plainJson } from "../../plain_text.ts";

/** A JSON document and its line end: indented, unless it is one of a stream. */
export function jsonText(value: unknown, indent = 2): string {
  return plainJson(JSON.stringify(value, null, indent)) + "\n";
}
