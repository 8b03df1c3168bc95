import type { Transport } from "../client/send.ts";
import type { LoadedConfig } from "../config/types.ts";
import type { Account } from "../providers/account.ts";
import type { WarnAt } from "../quota/window_standing.ts";

export const MAX_PARALLEL = 8;

/** The accounts to read, and how to reach them. */
export interface Selection<A extends Account = Account> {
  accounts: A[];
  warnAt: WarnAt;
  transport: Transport & { timeoutMs: number };
  /** How many accounts may be fetched at once. */
  concurrency: number;
}

/** A selection, with the config that it was made from. */
export type OpenSelection<A extends Account = Account> = Selection<A> & {
  config: LoadedConfig;
};
