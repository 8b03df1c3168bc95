/** Prints the accounts' answers to one question, in each form. */
import { jsonText, plainJson } from "../plain_text.ts";
import { accountFailure, accountHeader } from "../render/account.ts";
import { csvLine } from "../render/text/csv.ts";
import type { Io } from "../runtime/io.ts";
import { type Answer, type Report, resultsOf } from "./report.ts";

/** Prints one answer as it arrives, and something at the end. */
interface Printer<T> {
  /** Gives `false` when the reader has gone. */
  each?(answer: Answer<T>, index: number): boolean;
  end?(answers: Answer<T>[]): void;
}

export const PRINTERS = {
  text: textPrinter,
  json: jsonPrinter,
  csv: csvPrinter,
};

function textPrinter<T>(report: Report<T>, io: Io): Printer<T> {
  const view = io.view();
  return {
    each(answer, index) {
      // The platform's figures are not the account's, so they have no account
      // heading.
      const isNamed = report.scope !== "platform" || answer.error;
      return io.print([
        ...index > 0 ? [""] : [],
        ...isNamed ? [accountHeader(answer.name, view)] : [],
        ...answer.reply
          ? report.render(answer.reply.data, view, answer.context)
          : accountFailure(answer.error, view),
      ]);
    },
    end(answers) {
      if (!answers.some(({ reply }) => reply)) return;
      const footer = report.footer?.(resultsOf(answers), view) ?? [];
      if (footer.length > 0) io.print(["", ...footer]);
    },
  };
}

function csvPrinter<T>(report: Report<T>, io: Io): Printer<T> {
  const { header, rows } = report.csv!;
  const lead = (name: string) => report.scope === "platform" ? [] : [name];
  return {
    each({ name, reply, error }, index) {
      if (error) io.tell(`${name}: ${error.message}`);
      const records = reply ? rows(reply.data) : [];
      const lines = records.map((row) => csvLine([...lead(name), ...row]));
      if (index === 0) lines.unshift(csvLine([...lead("account"), ...header]));
      return io.stdout(lines.join(""));
    },
  };
}

function jsonPrinter<T>(
  { document, extraFields }: Report<T>,
  io: Io,
): Printer<T> {
  function alone({ reply, error }: Answer<T>): string {
    if (reply && extraFields) {
      return jsonText(
        { ...JSON.parse(reply.body), ...extraFields(reply.data) },
        0,
      );
    }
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
      ...extraFields?.(reply && reply.data),
      error: error && error.message,
    };
  }
  function text(answers: Answer<T>[]): string {
    if (document) return jsonText(document(resultsOf(answers)));
    return answers.length === 1
      ? alone(answers[0]!)
      : jsonText(answers.map(among));
  }
  return { end: (answers) => io.stdout(text(answers)) };
}
