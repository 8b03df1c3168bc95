/**
 * Runs a report for the selected ZenMux accounts, and prints it in any format.
 */
import {
  type AccountOptions,
  openZenMuxAccounts,
} from "../accounts/select_accounts.ts";
import { unsentKeyError } from "../client/unsent_key_error.ts";
import { ZenMuxClient } from "../client/zenmux_client.ts";
import { ApiError } from "../errors.ts";
import { exitCodeOfAccounts } from "../exit_codes.ts";
import { inOrder } from "../monitor/in_order.ts";
import type { ZenMuxAccount } from "../providers/account.ts";
import { correctedTime } from "../quota/reading.ts";
import { truncate } from "../render/text/layout.ts";
import type { Io } from "../runtime/io.ts";
import { keyIdsFor } from "../spending/key_names.ts";
import { createThrottle } from "../spending/throttle.ts";
import { PRINTERS } from "./printers.ts";
import { type Answer, type Report, resultsOf } from "./report.ts";

export interface ReportOptions extends AccountOptions {
  format: keyof typeof PRINTERS;
}

export async function runReport<T>(
  options: ReportOptions,
  io: Io,
  report: Report<T>,
): Promise<number> {
  const selection = await openZenMuxAccounts(options, io);
  const { transport, concurrency } = selection;
  const { keys = [] } = report;
  const keyIdsOf = (account: ZenMuxAccount) =>
    keyIdsFor(account, { typed: keys, accounts: selection.accounts });
  const accounts = selection.accounts.filter((account) =>
    keys.length === 0 || keyIdsOf(account).length > 0
  );
  const waitForSlot = createThrottle(io);
  let isProgressShown = false;

  async function ask(account: ZenMuxAccount): Promise<Answer<T>> {
    const { name, apiKey, baseUrl } = account;
    function throttle(step: string): Promise<void> {
      const room = (io.terminal("stderr")?.columns ?? 80) - 1;
      isProgressShown = io.progress(
        truncate(`Reading ${step} for ${name}`, room),
      );
      return waitForSlot();
    }
    try {
      const keyError = unsentKeyError(account);
      if (keyError) throw keyError;
      const reply = await report.ask(
        new ZenMuxClient(apiKey, { ...transport, baseUrl }),
        throttle,
        account,
        keyIdsOf(account),
      );
      const now = correctedTime(io.now(), reply.serverTime);
      return { name, reply, context: { account, now }, error: null };
    } catch (error) {
      if (error instanceof ApiError) return { name, reply: null, error };
      throw error;
    }
  }

  const asked = report.scope === "platform" ? accounts.slice(0, 1) : accounts;
  const arrivals = report.scope === "any"
    ? await firstSuccess(asked, ask)
    : inOrder(asked, concurrency, ask);
  const printer = PRINTERS[options.format](report, io);

  const answers: Answer<T>[] = [];
  for await (const answer of arrivals) {
    if (isProgressShown) io.progress("");
    if (printer.each?.(answer, answers.length) === false) break;
    answers.push(answer);
  }
  printer.end?.(answers);
  const leftOut = selection.config.accounts
    .filter(({ provider }) => provider !== "zenmux").map(({ name }) => name);
  if (
    report.leftOutNotice && leftOut.length > 0 && options.names.length === 0
  ) {
    io.tell(report.leftOutNotice(leftOut));
  }
  // In text the total says this. A program that adds the accounts up needs it
  // too.
  if (report.footer && options.format !== "text") {
    for (const { name, sameKeyAs } of resultsOf(answers)) {
      if (sameKeyAs) {
        io.warn(`${name} has the same key as ${sameKeyAs}. Count it once`);
      }
    }
  }
  return exitCodeOfAccounts(answers.map(({ reply, error }) => ({
    error: reply ? report.partialError?.(reply.data) ?? null : error,
  })));
}

/** The first success alone, or else every failure. */
async function firstSuccess<T>(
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
