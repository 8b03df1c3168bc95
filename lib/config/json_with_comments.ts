import { parseJson } from "../json.ts";

/** The parser's own message may quote a key, so only its position is kept. */
export class MalformedJson extends Error {
  constructor(readonly line: string | undefined) {
    super("Malformed JSON");
  }
}

/** Parses JSON that may have comments and trailing commas. */
export function parseJsonWithComments(text: string): unknown {
  // Strings are matched too, so that what is inside them is passed over.
  const keepStrings = (match: string) =>
    match.startsWith('"') ? match : match.replace(/./g, " ");
  const json = text
    .replace(/"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, keepStrings)
    .replace(/"(?:[^"\\\n]|\\.)*"?|,(?=\s*[}\]])/g, keepStrings);
  try {
    return parseJson(json);
  } catch (error) {
    throw new MalformedJson(String(error).match(/\(line (\d+)/)?.[1]);
  }
}
