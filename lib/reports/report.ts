/**
 * A report is one request to each ZenMux account, and the ways to print its
 * answer.
 */
import type { Reply, ZenMuxClient } from "../client/zenmux_client.ts";
import { type ApiError, errorJson, type Failure } from "../errors.ts";
import type { ZenMuxAccount } from "../providers/account.ts";
import type { CsvTable } from "../render/text/csv.ts";
import type { View } from "../render/text/view.ts";
import type { Throttle } from "../spending/throttle.ts";

/**
 * The account that a reply is for. `now` is the server's time if the local
 * clock is wrong.
 */
interface ReplyContext {
  account: ZenMuxAccount;
  now: number;
}

export interface Report<T> {
  /**
   * Who is asked: `each` selected account (the default), the first alone for a
   * question about the `platform`, or one after another until `any` knows.
   */
  scope?: "each" | "platform" | "any";
  /**
   * The names or ids of the only keys to count. An account that has none of
   * them is not asked, and each other account gets its own as `keyIds`.
   */
  keys?: readonly string[];
  ask(
    client: ZenMuxClient,
    throttle: Throttle,
    account: ZenMuxAccount,
    keyIds: string[],
  ): Promise<Reply<T>>;
  render(data: T, view: View, context: ReplyContext): string[];
  /** The text after the last account. */
  footer?(results: Result<T>[], view: View): string[];
  /**
   * What to say on stderr, at the end, of the other providers' accounts. It
   * is not said if the user named the accounts.
   */
  leftOutNotice?(names: string[]): string;
  csv?: CsvTable<T>;
  /** What `--json` prints, where that is not the server's own reply. */
  document?(results: Result<T>[]): unknown;
  /** What `--json` adds to the server's reply, beside `data`. */
  extraFields?(data: T | null): object;
  /**
   * Why a part of an answer is missing, if one is. It counts for the exit code.
   */
  partialError?(data: T): Failure | null;
}

export type Answer<T> =
  | { name: string; reply: Reply<T>; context: ReplyContext; error: null }
  | { name: string; reply: null; error: ApiError };

/** An account's answer, for a total or a document of our own. */
export interface Result<T> {
  name: string;
  data: T | null;
  error: { kind: string; message: string } | null;
  /**
   * An earlier account that was read with the same key, and so has the same
   * figures.
   */
  sameKeyAs?: string;
}

export function resultsOf<T>(answers: Answer<T>[]): Result<T>[] {
  const firstWithKey = new Map<string, string>();
  return answers.map((answer) => {
    const { name, reply, error } = answer;
    if (!reply) return { name, data: null, error: errorJson(error) };
    const { apiKey } = answer.context.account;
    const sameKeyAs = firstWithKey.get(apiKey);
    firstWithKey.set(apiKey, sameKeyAs ?? name);
    return { name, data: reply.data, error: null, sameKeyAs };
  });
}

/** An answer that was put together from several replies, and so has no body. */
export function combinedReply<T>(data: T): Reply<T> {
  return { data, body: "", serverTime: null };
}
