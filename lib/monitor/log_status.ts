import type { Advice } from "../advice.ts";
import { stateFolder } from "../config/paths.ts";
import { commandOf, messageOf } from "../errors.ts";
import type { Standing } from "../quota/standing.ts";
import { statusDocument } from "../quota/status_document.ts";
import type { Context } from "../runtime/context.ts";
import { appendRecord } from "../store/history_log.ts";

/** Appends standings to the history log. Gives the reason if it could not. */
type Log = (standings: Standing[]) => Advice | null;

/**
 * Deno asks for the log's folder now, before a report or the dashboard covers
 * its prompt.
 */
export function openLog({ env, now, askPermission }: Context): Log {
  try {
    askPermission({ name: "write", target: stateFolder(env) });
  } catch { /* Writing will say what is wrong. */ }
  return (standings) => {
    try {
      appendRecord(stateFolder(env), statusDocument(standings, now()));
      return null;
    } catch (error) {
      const message = `Cannot write the history log: ${messageOf(error)}`;
      return { message, command: commandOf(error) };
    }
  };
}
