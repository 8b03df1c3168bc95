/** The flags of the commands that read from the cache. */
import type { Flags, FlagValues } from "../../cli/command.ts";
import { duration } from "../../cli/duration.ts";
import type { CachedOptions } from "../../monitor/read_cached.ts";
import { accountOptions, SOURCE } from "./accounts.ts";

export const CACHED = {
  "max-age": {
    value: "DURATION",
    default: "60s",
    help: "Reuse a reading for this long",
    parse: duration("0s"),
  },
  ...SOURCE,
  timeout: {
    ...SOURCE.timeout,
    default: "2s",
    help: "Limit all requests together",
  },
} as const satisfies Flags;

export function cachedOptions(flags: FlagValues<typeof CACHED>): CachedOptions {
  return { ...accountOptions(flags), maxAgeMs: flags["max-age"] };
}
