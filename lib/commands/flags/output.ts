/** The flags that say in what form to print, and whether to log. */
import type { Flags, Given } from "../../cli/command.ts";
import { oneOf } from "../../cli/read_flags.ts";

export const AS_JSON = {
  json: { help: "Print JSON" },
} as const satisfies Flags;

export const AS_JSON_OR_CSV = {
  ...AS_JSON,
  csv: { help: "Print CSV" },
} as const satisfies Flags;

export function formatOf(
  flags: Partial<Given<typeof AS_JSON_OR_CSV>>,
): "text" | "json" | "csv" {
  return oneOf(flags, ["json", "csv"]) ?? "text";
}

export const LOGGING = {
  log: { help: "Append to the history log" },
  "no-log": { help: "Do not append, whatever the config says" },
} as const satisfies Flags;

/** Whether to log, or `undefined` where the config decides. */
export function logWish(flags: Given<typeof LOGGING>): boolean | undefined {
  return flags["no-log"] ? false : flags.log || undefined;
}
