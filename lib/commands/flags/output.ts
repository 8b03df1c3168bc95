/** The flags that say in what form to print, and whether to log. */
import type { Flags, FlagValues } from "../../cli/command.ts";
import { oneOf } from "../../cli/read_flags.ts";
import type { Config } from "../../config/types.ts";
import type { ReportOptions } from "../../reports/run_report.ts";
import { accountOptions, FETCHING } from "./accounts.ts";

export const AS_JSON = {
  json: { help: "Print JSON", isShared: true },
  format: {
    choices: ["text", "json"],
    help: "The output's format",
    isShared: true,
  },
} as const satisfies Flags;

export const AS_JSON_OR_CSV = {
  json: AS_JSON.json,
  csv: { help: "Print CSV", isShared: true },
  format: { ...AS_JSON.format, choices: ["text", "json", "csv"] },
} as const satisfies Flags;

/**
 * `--json` and `--csv` are short for a `--format`, and must not contradict one.
 */
export function formatOf<Format extends string>(
  flags: { json: boolean; csv?: boolean; format: Format | undefined },
): Format {
  const short = oneOf(flags, ["json", "csv"]);
  if (short && flags.format !== short) oneOf(flags, [short, "format"]);
  return flags.format ?? (short ?? "text") as Format;
}

export const LOGGING = {
  log: { help: "Append to the history log" },
  "no-log": { help: "Do not log, even if the config says so" },
} as const satisfies Flags;

export function shouldLog(
  flags: FlagValues<typeof LOGGING>,
  { log }: Pick<Config, "log">,
): boolean {
  return !flags["no-log"] && (flags.log || log);
}

/** The flags of every report from ZenMux. */
export const REPORT = { ...FETCHING, ...AS_JSON } as const satisfies Flags;

export const TABLE_REPORT = { ...REPORT, ...AS_JSON_OR_CSV } as const;

export function reportOptions(
  flags: FlagValues<typeof REPORT> | FlagValues<typeof TABLE_REPORT>,
): ReportOptions {
  return { ...accountOptions(flags), format: formatOf(flags) };
}
