/** What a command has to say to be a question to ZenMux accounts. */
import type { Reply, ZenMuxClient } from "../client/zenmux_client.ts";
import type { ApiError, Failure } from "../errors.ts";
import type { ZenMuxAccount } from "../providers/account.ts";
import type { WarnAt } from "../quota/severity.ts";
import type { CsvTable } from "../render/text/csv.ts";
import type { View } from "../render/text/view.ts";
import type { Turn } from "../spending/throttle.ts";

/** Whose reply it is, and when it came, corrected if the local clock is off. */
interface Occasion {
  account: ZenMuxAccount;
  warnAt: WarnAt;
  now: number;
}

export interface Report<T> {
  /**
   * Who is asked: `each` selected account (the default), the first alone for a
   * question about the `platform`, or one after another until `any` knows.
   */
  scope?: "each" | "platform" | "any";
  ask(client: ZenMuxClient, turn: Turn): Promise<Reply<T>>;
  render(data: T, view: View, occasion: Occasion): string[];
  /** Closes the text. `results` has `null` for an account that failed. */
  footer?(results: (T | null)[], view: View): string[];
  csv?: CsvTable<T>;
  /** What `--json` prints, where that is not the server's own reply. */
  document?(results: Result<T>[]): unknown;
  /** Why a part of an answer is missing, if one is. It counts for the exit code. */
  gap?(data: T): Failure | null;
}

export type Answer<T> =
  | { name: string; reply: Reply<T>; occasion: Occasion; error: null }
  | { name: string; reply: null; error: ApiError };

/** An account's answer, for a document of our own. */
export interface Result<T> {
  name: string;
  data: T | null;
  error: { kind: string; message: string } | null;
}

/** An answer that was put together from several replies, and so has no body. */
export function composed<T>(data: T): Reply<T> {
  return { data, body: "", serverTime: null };
}
