/** The flags of any question to ZenMux. */
import type { Flags, FlagValues } from "../../cli/command.ts";
import type { ReportOptions } from "../../reports/run_report.ts";
import { accountOptions, FETCHING } from "./accounts.ts";
import { AS_JSON, AS_JSON_OR_CSV, formatOf } from "./output.ts";

export const REPORT = { ...FETCHING, ...AS_JSON } as const satisfies Flags;

export const TABLE_REPORT = {
  ...FETCHING,
  ...AS_JSON_OR_CSV,
} as const satisfies Flags;

export function reportOptions(
  flags: FlagValues<typeof REPORT> | FlagValues<typeof TABLE_REPORT>,
): ReportOptions {
  return { ...accountOptions(flags), format: formatOf(flags) };
}
