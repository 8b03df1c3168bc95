/** The history log as text, JSON and CSV. */
import { safeMessage } from "../keys/redact.ts";
import { plainText } from "../plain_text.ts";
import type { AccountHistory, History } from "../quota/history.ts";
import type { StatusDocument } from "../quota/status_document.ts";
import { isoTime } from "../time.ts";
import { accountHeader } from "./account.ts";
import { sparkline } from "./text/chart.ts";
import type { CsvTable } from "./text/csv.ts";
import { blocks, dotted, heading, note } from "./text/layout.ts";
import { plural, usedPercent } from "./text/numbers.ts";
import { table } from "./text/table.ts";
import { localTime, span } from "./text/time.ts";
import { paint, type View } from "./text/view.ts";

export function renderHistory(history: History, view: View): string[] {
  const { from, to, bucketMs, accounts } = history;
  const legend = accounts.length > 0
    ? `Each mark is the peak of ${span(bucketMs)}, from ▁ (0%) to █ (100%). ` +
      "A dot is a gap."
    : "Nothing was logged in this time. To record, run: zenmux-usage status --log";
  return blocks(
    heading(`History, ${localTime(from)} to ${localTime(to)}`, view),
    ...accounts.map((account) => accountBlock(account, view)),
    note(legend, view),
  );
}

function accountBlock(account: AccountHistory, view: View): string[] {
  const when = (time: number | null) =>
    time === null ? "none" : localTime(time);
  const rows = account.windows.map(({ name, series, peak }) => [
    plainText(name),
    paint(sparkline(series, 1), "cyan", view),
    `peak ${usedPercent(peak).padStart(4)}`,
  ]);
  const facts = dotted(
    `Last within limits: ${when(account.lastOk)}`,
    `Last critical: ${when(account.lastCritical)}`,
  );
  return [
    accountHeader(plainText(account.name), view),
    ...table([["", "name"], ["", "text"], ["", "text"]], rows, view),
    ...note(facts, view),
    ...note(plural(account.records, "record"), view),
    ...account.lastError
      ? note(
        `${plural(account.failures, "reading")} failed. The last, ${
          when(account.lastError.at)
        }: ` +
          safeMessage(account.lastError.message),
        view,
        "yellow",
      )
      : [],
  ];
}

export function historyJson(
  { from, to, bucketMs, accounts }: History,
): unknown {
  return {
    from: isoTime(from),
    to: isoTime(to),
    bucket_seconds: bucketMs / 1000,
    accounts: accounts.map((account) => ({
      name: account.name,
      provider: account.provider,
      records: account.records,
      failed: account.failures,
      last_error: account.lastError &&
        { ...account.lastError, at: isoTime(account.lastError.at) },
      last_ok: isoTime(account.lastOk),
      last_critical: isoTime(account.lastCritical),
      windows: account.windows.map(({ name, peak, peakAt, series }) => ({
        name,
        peak_ratio: peak,
        peak_at: isoTime(peakAt),
        series,
      })),
    })),
  };
}

/** A row for each window. An account without windows still has its row. */
export const HISTORY_CSV: CsvTable<StatusDocument> = {
  header: [
    "timestamp",
    "account",
    "provider",
    "severity",
    "window",
    "used_ratio",
    "resets_at",
  ],
  rows: ({ timestamp, accounts }) =>
    accounts.flatMap(({ name, provider, severity, windows }) =>
      (windows.length > 0 ? windows : [null]).map((window) => [
        timestamp,
        name,
        provider,
        severity,
        window?.name,
        window?.used_ratio,
        window?.resets_at,
      ])
    ),
};
