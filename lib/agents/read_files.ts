/**
 * Reads an agent's files during a call of the hook. It never asks for a
 * permission, and never fails.
 */
import { isReadable } from "../config/paths.ts";
import { recordOf } from "../json.ts";

type Fields = Record<string, unknown>;

/** A transcript can have gigabytes, so it is read in parts of this size. */
const PART_BYTES = 256 * 1024;
const NEWLINE = 0x0a;

/** The text of a file, or `null` if it cannot be read. */
export function readText(path: string): string | null {
  const bytes = readBytes(path, "start", Infinity);
  return bytes && decode(bytes);
}

/** The fields of a JSON file. A file that cannot be read has none. */
export function readJson(path: string): Fields {
  return fieldsIn(readText(path) ?? "");
}

/** The first row of a transcript, which has a JSON object on each line. */
export function readFirstRow(path: string): Fields {
  for (let size = PART_BYTES;; size *= 2) {
    const bytes = readBytes(path, "start", size) ?? new Uint8Array();
    const end = bytes.indexOf(NEWLINE);
    if (end !== -1) return fieldsIn(decode(bytes.subarray(0, end)));
    if (bytes.length < size) return fieldsIn(decode(bytes));
  }
}

/** The rows in the last part of a transcript, the newest first. */
export function readLastRows(path: string): Fields[] {
  const bytes = readBytes(path, "end", PART_BYTES) ?? new Uint8Array();
  return decode(bytes).split("\n").map(fieldsIn).reverse();
}

function readBytes(
  path: string,
  from: "start" | "end",
  maxBytes: number,
): Uint8Array | null {
  if (!isReadable(path)) return null;
  try {
    using file = Deno.openSync(path);
    const { size } = file.statSync();
    const bytes = new Uint8Array(Math.min(size, maxBytes));
    if (from === "end") file.seekSync(size - bytes.length, Deno.SeekMode.Start);
    return bytes.subarray(0, file.readSync(bytes) ?? 0);
  } catch {
    return null;
  }
}

function decode(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}

function fieldsIn(json: string): Fields {
  try {
    return recordOf(JSON.parse(json));
  } catch {
    // It may be cut off, or the agent may still be writing it.
    return {};
  }
}
