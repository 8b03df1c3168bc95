import { stateFolder } from "../../config/paths.ts";
import type { Config } from "../../config/types.ts";
import type { Context } from "../../context.ts";
import { messageOf } from "../../errors.ts";
import type { StatusDocument } from "../../quota/status_document.ts";
import { appendRecord } from "../../store/history_log.ts";
import type { Input } from "./input.ts";

/** Appends to the history log, if that is wanted. Gives why it could not. */
export function logIfWanted(
  document: StatusDocument,
  { input, config }: { input: Input; config: Config },
  context: Context,
): string | null {
  if (input.has("no-log") || !(input.has("log") || config.log)) return null;
  try {
    appendRecord(stateFolder(context.env), document);
    return null;
  } catch (error) {
    return `Cannot write the history log: ${messageOf(error)}`;
  }
}
