/** The history log: a JSON Lines file for each UTC day. */
import { systemReason } from "../errors.ts";
import { join } from "../path.ts";
import type { StatusDocument } from "../quota/status_document.ts";
import { sleepSync } from "../runtime/clock.ts";
import { writeAll } from "../runtime/context.ts";
import { requirePermission } from "../runtime/permissions.ts";
import { dayOf, SECOND } from "../time.ts";

const VERSION = 1;
const NEWLINE = 0x0a;
/** Far above the record of the largest config. */
const MAX_LINE = 16 * 1024 * 1024;
/** Stands for a line that is too long to keep, and is no record. */
const TOO_LONG = "too long";

/** A writer of ours holds the lock for much less time than this. */
const MAX_LOCK_WAIT_MS = 2 * SECOND;
const LOCK_RETRY_MS = 10;

/** A fault of a file of the log. The message has its own next step. */
class LogFileError extends Error {}

function failure(path: string, error: unknown): Error {
  const reason = error instanceof LogFileError
    ? error.message
    : `${systemReason(error)}. Check the folder and its disk`;
  return new Error(`${path}: ${reason}`);
}

/** Opens a regular file, since a pipe or a device may never answer or end. */
function openDay(path: string, options?: Deno.OpenOptions): Deno.FsFile {
  let isRegular = true;
  try {
    isRegular = Deno.statSync(path).isFile;
  } catch { /* Opening creates the file, or says what is wrong. */ }
  if (isRegular) return Deno.openSync(path, options);
  throw new LogFileError("It is not a regular file. Move or delete it");
}

/**
 * Waits a short time for the file's lock. An old Deno cannot try for a lock,
 * and goes on without one. On a local disk, appending is safe even so.
 */
function lock(file: Deno.FsFile): void {
  if (!("tryLockSync" in Deno.FsFile.prototype)) return;
  for (let waited = 0; waited < MAX_LOCK_WAIT_MS; waited += LOCK_RETRY_MS) {
    if (file.tryLockSync(true)) return;
    sleepSync(LOCK_RETRY_MS);
  }
  const seconds = MAX_LOCK_WAIT_MS / SECOND;
  throw new LogFileError(
    `Another process has kept it locked for ${seconds} seconds. End that process, and try again`,
  );
}

/** Appends one record. Any number of processes may do so at once. */
export function appendRecord(folder: string, document: StatusDocument): void {
  requirePermission("write", folder);
  requirePermission("read", folder);
  const path = join(folder, `${document.timestamp.slice(0, 10)}.jsonl`);
  const line = JSON.stringify({ v: VERSION, ...document }) + "\n";
  try {
    Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const options = { read: true, append: true, create: true, mode: 0o600 };
    using file = openDay(path, options);
    lock(file);
    // A line that a crash left incomplete is ended first, so that only that
    // line is lost.
    writeAll(file, isTorn(file) ? `\n${line}` : line);
  } catch (error) {
    throw failure(path, error);
  }
}

function isTorn(file: Deno.FsFile): boolean {
  if (file.statSync().size === 0) return false;
  const last = new Uint8Array(1);
  file.seekSync(-1, Deno.SeekMode.End);
  file.readSync(last);
  return last[0] !== NEWLINE;
}

interface ReadOptions {
  /** Epoch milliseconds. Earlier days' files are not opened. */
  since: number;
  /** Called once for each file with lines that had to be skipped. */
  warn(message: string): void;
}

/** Streams the records, day by day, in the order in which they were written. */
export function* readRecords(
  folder: string,
  { since, warn }: ReadOptions,
): Generator<StatusDocument> {
  for (const name of dayFiles(folder, since)) {
    const path = join(folder, name);
    let number = 0;
    let skipped = 0;
    let first = 0;
    for (const line of linesOf(path)) {
      number++;
      if (line.trim() === "") continue;
      const record = parseRecord(line);
      if (!record) {
        skipped++;
        first ||= number;
      } else if (Date.parse(record.timestamp) >= since) yield record;
    }
    if (skipped === 0) continue;
    const more = skipped > 1 ? ` and ${skipped - 1} more` : "";
    warn(
      `Skipping line ${first}${more} of ${path}: incomplete, too long, or not a version ` +
        `${VERSION} record`,
    );
  }
}

function dayFiles(folder: string, since: number): string[] {
  const firstDay = dayOf(since);
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name)
      .filter((name) =>
        /^\d{4}-\d\d-\d\d\.jsonl$/.test(name) && name >= firstDay
      )
      .sort();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw failure(folder, error);
  }
}

function* linesOf(path: string): Generator<string> {
  const buffer = new Uint8Array(64 * 1024);
  const decoder = new TextDecoder();
  let rest = "";
  try {
    using file = openDay(path);
    for (let count; (count = file.readSync(buffer));) {
      const lines = decoder.decode(buffer.subarray(0, count), { stream: true })
        .split("\n");
      lines[0] = rest === TOO_LONG || rest.length > MAX_LINE
        ? TOO_LONG
        : rest + lines[0];
      rest = lines.pop()!;
      yield* lines;
    }
  } catch (error) {
    throw failure(path, error);
  }
  yield rest;
}

/** Gives the record if it has all that readers rely on, else `null`. */
function parseRecord(line: string): StatusDocument | null {
  // U+FFFD is what is left of bytes that were not UTF-8.
  const isText = (value: unknown) =>
    typeof value === "string" && !value.includes("\ufffd");
  try {
    const record: StatusDocument & { v: unknown } = JSON.parse(line);
    const isValid = record.v === VERSION && isText(record.timestamp) &&
      !Number.isNaN(Date.parse(record.timestamp)) &&
      record.accounts.every((
        { name, provider, severity, error, windows, credit },
      ) =>
        isText(name) && isText(provider) && isText(severity) &&
        // A server's message may have U+FFFD of its own.
        (!error ||
          typeof error.kind === "string" &&
            typeof error.message === "string") &&
        // Records from before release 0.4 have no credit.
        (credit ?? []).every(({ amount, currency }) =>
          Number.isFinite(amount) && isText(currency)
        ) &&
        windows.every(({ name, used_ratio, resets_at }) =>
          isText(name) &&
          (used_ratio === null || Number.isFinite(used_ratio)) &&
          isText(resets_at ?? "")
        )
      );
    return isValid ? record : null;
  } catch {
    return null;
  }
}
