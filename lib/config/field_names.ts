import type { WindowName } from "../quota/window_names.ts";

/** Every field of the config file. Reading any other name is a type error. */
export const FIELD_NAMES = [
  "accounts",
  "name",
  "provider",
  "api_key",
  "api_key_file",
  "base_url",
  "extra_usage",
  "budget",
  "day",
  "month",
  "min_balance",
  "key_names",
  "model",
  "headers",
  "parallel",
  "log",
  "warn_at",
  "hook",
  "account",
  "pause_at",
  "stop_at",
  "max_wait",
] as const;

/** The fields under `warn_at`, `pause_at` and `stop_at` are windows. */
export type FieldName = typeof FIELD_NAMES[number] | WindowName;
