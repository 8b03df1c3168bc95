/** The config of a user who has a key, and no list of accounts. */
import { invalidConfig } from "../errors.ts";
import { kindOf } from "../keys/key_kinds.ts";
import type { Env } from "./paths.ts";
import type { LoadedConfig, Place } from "./types.ts";
import { cleanKey } from "./values.ts";

export const KEY_VARIABLES = [
  "ZENMUX_MANAGEMENT_API_KEY",
  "ZENMUX_MANAGEMENT_KEY",
];

export function emptyConfig(): LoadedConfig {
  const settings = { parallel: false, log: false, warnAt: {}, hook: {} };
  const origins = { sources: [], files: new Map(), keys: new Map() };
  return {
    ...settings,
    ...origins,
    accounts: [],
    warnings: [],
  };
}

/** One ZenMux account, named for where its key was found, and no settings. */
export function configOfKey(apiKey: string, from: Place): LoadedConfig {
  const name = from.kind === "flag" ? "cli" : "env";
  return {
    ...emptyConfig(),
    accounts: [{ name, provider: "zenmux", apiKey }],
    sources: [from],
    keys: new Map([[name, { from, kind: kindOf(apiKey).kind }]]),
  };
}

/** The account of the first key variable that is set, if one is. */
export function configOfVariable(env: Env): LoadedConfig | null {
  for (const name of KEY_VARIABLES) {
    const pasted = env(name);
    if (!pasted) continue;
    const apiKey = cleanKey(pasted, (...words) => {
      throw invalidConfig(`${name} ${words.join(". ")}`);
    });
    return configOfKey(apiKey, { kind: "variable", name });
  }
  return null;
}
