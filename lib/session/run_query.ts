/** Asks ZenMux accounts one question, and prints the answers in any form. */
import type { Io } from "../cli/output.ts";
import { type Reply, ZenMuxClient } from "../client/zenmux_client.ts";
import type { ZenMuxAccount } from "../config/types.ts";
import { ApiError, exitCodeOfAccounts } from "../errors.ts";
import { keyRefusal } from "../keys.ts";
import { inOrder } from "../monitor/in_order.ts";
import { trueTime } from "../quota/reading.ts";
import type { WarnAt } from "../quota/severity.ts";
import { accountFailure, accountHeader } from "../render/account.ts";
import { csvLine, type CsvTable } from "../render/csv.ts";
import { jsonText } from "../render/json.ts";
import type { View } from "../render/view.ts";
import { plainJson } from "../scrub.ts";
import { openZenMuxSession, type SessionOptions } from "./open_session.ts";

export interface QueryOptions extends SessionOptions {
  format: "text" | "json" | "csv";
}

/** Whose reply it is, and when it came, corrected if the local clock is off. */
interface Occasion {
  account: ZenMuxAccount;
  warnAt: WarnAt;
  now: number;
}

/** What a command has to say to be a ZenMux command. */
interface Query<T> {
  /**
   * Who is asked: `each` selected account (the default), the first alone for a
   * question about the `platform`, or one after another until `any` knows.
   */
  scope?: "each" | "platform" | "any";
  ask(client: ZenMuxClient): Promise<Reply<T>>;
  render(data: T, view: View, occasion: Occasion): string[];
  /** Closes the text. `results` has `null` for an account that failed. */
  footer?(results: (T | null)[], view: View): string[];
  csv?: CsvTable<T>;
}

type Answer<T> =
  | { name: string; reply: Reply<T>; occasion: Occasion; error: null }
  | { name: string; reply: null; error: ApiError };

/** Prints one answer as it arrives, and something at the end. */
interface Printer<T> {
  /** Gives `false` when the reader has gone. */
  each?(answer: Answer<T>, index: number): boolean;
  end?(answers: Answer<T>[]): void;
}

export async function runQuery<T>(
  options: QueryOptions,
  io: Io,
  query: Query<T>,
): Promise<number> {
  const { accounts, transport, concurrency, warnAt } = await openZenMuxSession(
    options,
    io,
  );

  async function ask(account: ZenMuxAccount): Promise<Answer<T>> {
    const { name, apiKey, baseUrl } = account;
    try {
      const refusal = keyRefusal(account);
      if (refusal) throw refusal;
      const client = new ZenMuxClient(apiKey, { ...transport, baseUrl });
      const reply = await query.ask(client);
      const now = trueTime(io.now(), reply.serverTime);
      return { name, reply, occasion: { account, warnAt, now }, error: null };
    } catch (error) {
      if (error instanceof ApiError) return { name, reply: null, error };
      throw error;
    }
  }

  const asked = query.scope === "platform" ? accounts.slice(0, 1) : accounts;
  const arrivals = query.scope === "any"
    ? await firstThatKnows(asked, ask)
    : inOrder(asked, concurrency, ask);
  const printer = { text: textPrinter, json: jsonPrinter, csv: csvPrinter }
    [options.format](query, io);

  const answers: Answer<T>[] = [];
  for await (const answer of arrivals) {
    if (printer.each?.(answer, answers.length) === false) break;
    answers.push(answer);
  }
  printer.end?.(answers);
  return exitCodeOfAccounts(answers);
}

/** The first success alone, or else every failure. */
async function firstThatKnows<T>(
  accounts: ZenMuxAccount[],
  ask: (account: ZenMuxAccount) => Promise<Answer<T>>,
): Promise<Answer<T>[]> {
  const failures = [];
  for (const account of accounts) {
    const answer = await ask(account);
    if (answer.reply) return [answer];
    failures.push(answer);
  }
  return failures;
}

function textPrinter<T>(
  query: Query<T>,
  io: Io,
): Printer<T> {
  const view = io.view();
  return {
    each(answer, index) {
      // The platform's figures are not the account's, so they bear no name.
      const isNamed = query.scope !== "platform" || answer.error;
      return io.print([
        ...index > 0 ? [""] : [],
        ...isNamed ? [accountHeader(answer.name, view)] : [],
        ...answer.reply
          ? query.render(answer.reply.data, view, answer.occasion)
          : accountFailure(answer.error.message, view),
      ]);
    },
    end(answers) {
      if (!answers.some(({ reply }) => reply)) return;
      const results = answers.map(({ reply }) => reply && reply.data);
      const footer = query.footer?.(results, view) ?? [];
      if (footer.length > 0) io.print(["", ...footer]);
    },
  };
}

function csvPrinter<T>(query: Query<T>, io: Io): Printer<T> {
  const { header, rows } = query.csv!;
  const lead = (name: string) => query.scope === "platform" ? [] : [name];
  return {
    each({ name, reply, error }, index) {
      if (error) io.tell(`${name}: ${error.message}`);
      return io.stdout(
        [
          ...index === 0 ? [[...lead("account"), ...header]] : [],
          ...reply
            ? rows(reply.data).map((row) => [...lead(name), ...row])
            : [],
        ].map(csvLine).join(""),
      );
    },
  };
}

function jsonPrinter<T>(_query: Query<T>, io: Io): Printer<T> {
  function alone({ reply, error }: Answer<T>): string {
    const body = reply?.body ?? error?.body;
    return body
      ? plainJson(body).replace(/(?<!\n)$/, "\n")
      : jsonText({ success: false, data: null, error: error?.message }, 0);
  }
  function among({ name, reply, error }: Answer<T>): unknown {
    return {
      account: name,
      success: error === null,
      data: reply && (JSON.parse(reply.body).data ?? null),
      error: error && error.message,
    };
  }
  return {
    end: (answers) =>
      io.stdout(
        answers.length === 1
          ? alone(answers[0]!)
          : jsonText(answers.map(among)),
      ),
  };
}
