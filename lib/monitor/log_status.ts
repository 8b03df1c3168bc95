import { stateFolder } from "../config/paths.ts";
import { messageOf } from "../errors.ts";
import type { AccountStatus } from "../quota/account_status.ts";
import { statusDocument } from "../quota/status_document.ts";
import type { Context } from "../runtime/context.ts";
import { appendRecord } from "../store/history_log.ts";

/** Lets Deno ask for the log's folder, before a report or the dashboard covers its prompt. */
export function prepareLog({ env, askPermission }: Context): void {
  try {
    askPermission({ name: "write", target: stateFolder(env) });
  } catch { /* Writing will say what is wrong. */ }
}

/** Appends the statuses to the history log. Gives why it could not. */
export function logStatus(
  statuses: AccountStatus[],
  { env, now }: Context,
): string | null {
  try {
    appendRecord(stateFolder(env), statusDocument(statuses, now()));
    return null;
  } catch (error) {
    return `Cannot write the history log: ${messageOf(error)}`;
  }
}
