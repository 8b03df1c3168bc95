/** The flags of any question to ZenMux. */
import type { Flags, Given } from "../../cli/command.ts";
import type { QueryOptions } from "../../query/run_query.ts";
import { FETCHING, sessionOptions } from "./accounts.ts";
import { AS_JSON, AS_JSON_OR_CSV, formatOf } from "./output.ts";

export const QUERY = { ...FETCHING, ...AS_JSON } as const satisfies Flags;

export const TABLE_QUERY = {
  ...FETCHING,
  ...AS_JSON_OR_CSV,
} as const satisfies Flags;

export function queryOptions(
  flags: Given<typeof QUERY> | Given<typeof TABLE_QUERY>,
): QueryOptions {
  return { ...sessionOptions(flags), format: formatOf(flags) };
}
