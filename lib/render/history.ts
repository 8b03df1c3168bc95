/** The history log as text, JSON and CSV. */
import { adviceToRun } from "../advice.ts";
import { safeMessage } from "../keys/redact.ts";
import { plainText } from "../plain_text.ts";
import type { AccountHistory, History } from "../quota/history.ts";
import type { Money } from "../quota/reading.ts";
import type { StatusDocument } from "../quota/status_document.ts";
import { accountHeader } from "./account.ts";
import { sparkline } from "./text/chart.ts";
import type { CsvTable } from "./text/csv.ts";
import { blocks, dotted, heading, note } from "./text/layout.ts";
import { moneyList, plural, usedPercent } from "./text/numbers.ts";
import { table } from "./text/table.ts";
import { localTime, span } from "./text/time.ts";
import { paint, type View } from "./text/view.ts";

function when(time: string | null): string {
  return time === null ? "none" : localTime(Date.parse(time));
}

export function renderHistory(history: History, view: View): string[] {
  const { from, to, bucket_seconds, accounts } = history;
  const mark = span(bucket_seconds * 1000);
  const legend = accounts.length > 0
    ? `Each mark is the peak of ${mark}, from ▁ (0%) to █ (100%). A dot is a gap.`
    : adviceToRun(
      "Nothing was logged in this time. To record",
      "zenmux-usage status --log",
    );
  return blocks(
    heading(`History, ${when(from)} to ${when(to)}`, view),
    ...accounts.map((account) => accountBlock(account, view)),
    note(legend, view),
  );
}

function accountBlock(account: AccountHistory, view: View): string[] {
  const { last_ok, last_critical, last_error: error, last_credit } = account;
  const rows = account.windows.map(({ name, series, peak_ratio }) => [
    plainText(name),
    paint(sparkline(series, 1), "cyan", view),
    `peak ${usedPercent(peak_ratio).padStart(4)}`,
  ]);
  const facts = dotted(
    `Last within limits: ${when(last_ok)}`,
    `Last critical: ${when(last_critical)}`,
  );
  const failed = `${plural(account.failed, "reading")} failed`;
  const last = error &&
    `The last, ${when(error.at)}: ${safeMessage(error.message)}`;
  return [
    accountHeader(plainText(account.name), view),
    ...table([["", "name"], ["", "text"], ["", "text"]], rows, view),
    ...last_credit ? note(creditText(last_credit), view) : [],
    ...note(facts, view),
    ...note(plural(account.records, "record"), view),
    ...error
      ? note({ ...error, message: `${failed}. ${last}` }, view, "yellow")
      : [],
  ];
}

function creditText({ at, credit }: { at: string; credit: Money[] }): string {
  return `Last credit: ${plainText(moneyList(credit))}, at ${when(at)}`;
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
