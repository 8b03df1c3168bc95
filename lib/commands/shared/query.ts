/** Asks ZenMux accounts one question, and prints the answers in any form. */
import { type Reply, ZenMuxClient } from "../../client/zenmux_client.ts";
import type { ZenMuxAccount } from "../../config/types.ts";
import type { Context } from "../../context.ts";
import { ApiError, exitCodeOfAccounts } from "../../errors.ts";
import { trueTime } from "../../quota/reading.ts";
import { accountFailure, accountHeader } from "../../render/account.ts";
import { csvLine, type CsvTable } from "../../render/csv.ts";
import { jsonText } from "../../render/json.ts";
import type { View } from "../../render/view.ts";
import { plainJson } from "../../scrub.ts";
import { inOrder } from "./in_order.ts";
import type { Input } from "./input.ts";
import { printLines, tell, viewOf } from "./output.ts";
import { openZenMuxSession } from "./session.ts";

/** What a command has to say to be a ZenMux command. */
interface Query<T> {
  /**
   * Who is asked: `each` selected account (the default), the first alone for a
   * question about the `platform`, or one after another until `any` knows.
   */
  scope?: "each" | "platform" | "any";
  ask(client: ZenMuxClient): Promise<Reply<T>>;
  /** `now` is the time of the reply, corrected if the local clock is off. */
  render(data: T, view: View, now: number): string[];
  /** Closes the text. `results` has `null` for an account that failed. */
  footer?(results: (T | null)[], view: View): string[];
  csv?: CsvTable<T>;
}

type Answer<T> =
  | { name: string; reply: Reply<T>; now: number; error: null }
  | { name: string; reply: null; error: ApiError };

/** Prints one answer as it arrives, and something at the end. */
interface Printer<T> {
  /** Gives `false` when the reader has gone. */
  each?(answer: Answer<T>, index: number): boolean;
  end?(answers: Answer<T>[]): void;
}

export async function runQuery<T>(
  input: Input,
  context: Context,
  query: Query<T>,
): Promise<number> {
  const format = input.oneOf("json", "csv");
  const { accounts, transport, concurrency } = await openZenMuxSession(
    input,
    context,
  );

  async function ask(account: ZenMuxAccount): Promise<Answer<T>> {
    const { name, apiKey, baseUrl } = account;
    try {
      const client = new ZenMuxClient(apiKey, { ...transport, baseUrl });
      const reply = await query.ask(client);
      const now = trueTime(context.now(), reply.serverTime);
      return { name, reply, now, error: null };
    } catch (error) {
      if (error instanceof ApiError) return { name, reply: null, error };
      throw error;
    }
  }

  const asked = query.scope === "platform" ? accounts.slice(0, 1) : accounts;
  const arrivals = query.scope === "any"
    ? await firstThatKnows(asked, ask)
    : inOrder(asked, concurrency, ask);
  const printer = format === "json"
    ? jsonPrinter<T>(context)
    : format === "csv"
    ? csvPrinter(query, context)
    : textPrinter(query, context, viewOf(input, context));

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
  context: Context,
  view: View,
): Printer<T> {
  return {
    each(answer, index) {
      // The platform's figures are not the account's, so they bear no name.
      const isNamed = query.scope !== "platform" || answer.error;
      return printLines(context, [
        ...index > 0 ? [""] : [],
        ...isNamed ? [accountHeader(answer.name, view)] : [],
        ...answer.reply
          ? query.render(answer.reply.data, view, answer.now)
          : accountFailure(answer.error.message, view),
      ]);
    },
    end(answers) {
      if (!answers.some(({ reply }) => reply)) return;
      const results = answers.map(({ reply }) => reply && reply.data);
      const footer = query.footer?.(results, view) ?? [];
      if (footer.length > 0) printLines(context, ["", ...footer]);
    },
  };
}

function csvPrinter<T>(query: Query<T>, context: Context): Printer<T> {
  const { header, rows } = query.csv!;
  const lead = (name: string) => query.scope === "platform" ? [] : [name];
  return {
    each({ name, reply, error }, index) {
      if (error) tell(context, `${name}: ${error.message}`);
      return context.stdout(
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

function jsonPrinter<T>(context: Context): Printer<T> {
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
      context.stdout(
        answers.length === 1
          ? alone(answers[0]!)
          : jsonText(answers.map(among)),
      ),
  };
}

/** The reply, with its data reshaped for rendering. `--json` is unaffected. */
export async function reshape<T, U>(
  pending: Promise<Reply<T>>,
  change: (data: T) => U,
): Promise<Reply<U>> {
  const reply = await pending;
  return { ...reply, data: change(reply.data) };
}
