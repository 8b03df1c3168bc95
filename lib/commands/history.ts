import { stateFolder } from "../config/paths.ts";
import type { Context } from "../context.ts";
import { EXIT, UsageError } from "../errors.ts";
import { summarizeHistory } from "../quota/history.ts";
import type { StatusDocument } from "../quota/status_document.ts";
import { csvLine } from "../render/csv.ts";
import { HISTORY_CSV, historyJson, renderHistory } from "../render/history.ts";
import { jsonText } from "../render/json.ts";
import { readRecords } from "../store/history_log.ts";
import { parseDay } from "./shared/dates.ts";
import { parseDuration } from "./shared/duration.ts";
import type { Input } from "./shared/input.ts";
import { printLines, viewOf, warn } from "./shared/output.ts";
import { refuseUnknownNames, wantedNames } from "./shared/session.ts";

export function run(input: Input, context: Context): number {
  const format = input.oneOf("json", "csv");
  const to = context.now();
  const from = startOf(input.get("since")!, to);
  const records = only(
    wantedNames(input),
    readRecords(stateFolder(context.env), {
      since: from,
      warn: (message) => warn(context, message),
    }),
  );

  if (format === "csv") {
    printCsv(records, context);
  } else {
    const history = summarizeHistory(records, { from, to });
    if (format === "json") context.stdout(jsonText(historyJson(history)));
    else printLines(context, renderHistory(history, viewOf(input, context)));
  }
  return EXIT.ok;
}

function startOf(typed: string, now: number): number {
  const isDay = /^(\d{8}|\d+([-/.])\d+\2\d+|today|yesterday)$/i.test(
    typed.trim(),
  );
  const start = isDay
    ? Date.parse(parseDay("since", typed, now))
    : now - (parseDuration(typed) ?? NaN);
  if (start <= now) return Math.max(start, 0);
  throw new UsageError(
    `--since cannot be "${typed}". Give a span like 24h or 7d, or a past day`,
  );
}

/** The records with the named accounts alone. No names is all of them. */
function* only(
  names: string[],
  records: Iterable<StatusDocument>,
): Generator<StatusDocument> {
  if (names.length === 0) return yield* records;
  const seen = new Set<string>();
  for (const record of records) {
    for (const { name } of record.accounts) seen.add(name);
    const accounts = record.accounts.filter(({ name }) => names.includes(name));
    yield { ...record, accounts };
  }
  if (seen.size > 0) refuseUnknownNames(names, [...seen]);
}

function printCsv(records: Iterable<StatusDocument>, context: Context): void {
  let chunk = csvLine(HISTORY_CSV.header);
  for (const record of records) {
    for (const row of HISTORY_CSV.rows(record)) chunk += csvLine(row);
    if (chunk.length < 64 * 1024) continue;
    if (!context.stdout(chunk)) return;
    chunk = "";
  }
  context.stdout(chunk);
}
