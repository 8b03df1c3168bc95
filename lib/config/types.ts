import type { KeyKind } from "../keys/key_kinds.ts";
import type { Account } from "../providers/account.ts";
import type { Threshold } from "../quota/threshold.ts";
import type { Env } from "./paths.ts";

/** The user's accounts and settings. */
export interface Config {
  /** The accounts, in file order. */
  accounts: Account[];
  /** Whether to fetch several accounts at once. */
  parallel: boolean;
  /** Whether `status` and `watch` append to the history log. */
  log: boolean;
  /** The percentages above which a window is a warning, by its name: `5h`. */
  warnAt: Partial<Record<string, number>>;
  /** What the user should hear of but did not stop the load, a line each. */
  warnings: string[];
}

/** Where something was found: a file's path, a variable's name, or a flag. */
export interface Place {
  kind: "file" | "variable" | "flag";
  name: string;
}

/**
 * What may be shown of an account's key. `kind` is `null` if it was not read.
 */
export interface KeySource {
  from: Place;
  kind: KeyKind | null;
}

/** The config's `hook` section. A threshold of `null` is switched off. */
export interface HookSettings {
  account?: string;
  pauseAt?: Threshold | null;
  stopAt?: Threshold | null;
  maxWaitMs?: number;
}

/** What is known of an account before its key is read. */
export type AccountOutline = Pick<Account, "name" | "provider" | "baseUrl">;

export interface FileFacts {
  accounts: AccountOutline[];
  hook: HookSettings;
}

/** What reading a config needs to know of the run. */
export interface ReadOptions {
  env: Env;
  /** The limit for a file that is a named pipe, in ms. */
  waitMs?: number;
  /** Whether accounts come from elsewhere too, so the file needs none. */
  hasOtherAccounts?: boolean;
  /** The accounts that the run uses. The others' key files are not read. */
  usedAccounts?(file: FileFacts): AccountOutline[];
}

/** Something in the config that is wrong, but does not keep it from opening. */
export type ConfigWarning =
  /**
   * A warning about a `budget` can cost money, so even the commands that hide
   * other warnings show it. The hook also shows those about its own section.
   */
  | { topic: "budget" | "hook" | "other"; message: string }
  /** Others can read the keys in this file. */
  | { topic: "exposure"; message: string; path: string };

/** A config, and where its parts came from. */
export interface LoadedConfig extends Omit<Config, "warnings"> {
  hook: HookSettings;
  warnings: ConfigWarning[];
  sources: Place[];
  /** The file that lists each account, by account name. */
  files: Map<string, string>;
  /** By account name. A gateway that holds its own key has none. */
  keys: Map<string, KeySource>;
}
