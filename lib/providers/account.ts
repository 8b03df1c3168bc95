/** The accounts of each provider. */

/** Why a key is not sent. */
export interface KeyProblem {
  /** What is wrong, as a clause. */
  cause: string;
  /** What to change, as a sentence. */
  fix: string;
  /** A command to paste, if the fix ends with one. */
  command?: string;
}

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
  /** The most that it should be charged in a UTC day and month, in USD. */
  budget?: { day?: number; month?: number };
  /**
   * It is set if the config seems to give it a budget that cannot be
   * understood. Its budget is then not known, and `budget` is absent.
   */
  budgetProblem?: { cause: string; fix: string };
  /** The least credit that it should have, in each currency. */
  minBalance?: { amount: number; currency: string }[];
  /** The names that the user gave to its inference keys, by their ids. */
  keyNames?: Record<string, string>;
  /** Why the key must not be sent. `apiKey` is then only a placeholder. */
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
  /** Why the key must not be sent. `apiKey` is then only a placeholder. */
  problem?: KeyProblem;
}

/** An account of a vendor whose quota or credit can be read for free. */
export interface VendorAccount {
  /** The name that the user gave it, unique among the accounts. */
  name: string;
  /** Tells the kinds of account apart. */
  provider: "glm" | "minimax" | "deepseek" | "openrouter";
  /** The key with which the user calls models. */
  apiKey: string;
  /** Where to send requests, when not to the vendor's usual host. */
  baseUrl?: string;
  /** For MiniMax: whether bought credits take over from a spent plan. */
  extraUsage?: boolean;
  /** The least credit that it should have, in each currency. */
  minBalance?: { amount: number; currency: string }[];
  /** Why the key must not be sent. `apiKey` is then only a placeholder. */
  problem?: KeyProblem;
}

/** A configured account. Later releases may add providers. */
export type Account = ZenMuxAccount | AnthropicAccount | VendorAccount;
