import type { KeyKind, KeyProblem } from "../keys/key_problem.ts";
import type { Env } from "./paths.ts";

/** A ZenMux account, read with a management key. */
export interface ZenMuxAccount {
  /** The name that the user gave it, unique among the accounts. */
  name: string;
  /** Tells the kinds of account apart. */
  provider: "zenmux";
  /** The management key. */
  apiKey: string;
  /** Where to send requests, when not to `https://zenmux.ai`. */
  baseUrl?: string;
  /** Whether Extra Usage bills a spent window to credit. No reply shows it. */
  extraUsage?: boolean;
  /** Why the config keeps the key back. `apiKey` is then a stand-in, never sent. */
  problem?: KeyProblem;
}

/** An Anthropic-compatible key or gateway. */
export interface AnthropicAccount {
  /** The name that the user gave it, unique among the accounts. */
  name: string;
  /** Tells the kinds of account apart. */
  provider: "anthropic";
  /** The key or token. Absent for a gateway that holds its own. */
  apiKey?: string;
  /** Where to send probes, when not to `https://api.anthropic.com`. */
  baseUrl?: string;
  /** The model to probe, when not the cheapest one. */
  model?: string;
  /** Further request headers, by lower-case name. */
  headers: Record<string, string>;
  /** Why the config keeps the key back. `apiKey` is then a stand-in, never sent. */
  problem?: KeyProblem;
}

/** A configured account. Later releases may add providers. */
export type Account = ZenMuxAccount | AnthropicAccount;

/** The user's accounts and settings. */
export interface Config {
  /** The accounts, in file order. */
  accounts: Account[];
  /** Whether to fetch several accounts at once. */
  parallel: boolean;
  /** Whether `status` and `watch` append to the history log. */
  log: boolean;
  /** The percentages above which a window is a warning, where they are set. */
  warnAt: { "5h"?: number; "7d"?: number };
  /** What the user should hear of but did not stop the load, a line each. */
  warnings: string[];
}

/** Where something was found: a file's path, a variable's name, or a flag. */
export interface Place {
  kind: "file" | "variable" | "flag";
  name: string;
}

/** What may be shown of an account's key. `kind` is `null` if it was not read. */
export interface KeyNote {
  from: Place;
  kind: KeyKind | null;
}

/** What reading a config needs to know of the run. */
export interface ReadOptions {
  env: Env;
  /** The limit for a file that is a named pipe, in ms. By default there is none. */
  waitMs?: number;
  /** Whether the run uses this account, among these names. If not, its key file is not read. */
  isUsed?(account: Account, names: string[]): boolean;
}

/** A config, and where its parts came from. */
export interface Setup extends Config {
  sources: Place[];
  /** By account name. A gateway that holds its own key has none. */
  keys: Map<string, KeyNote>;
}
