/** The one place where a user's file becomes text. */
import { invalidConfig, systemReason } from "../errors.ts";
import { quotedPath } from "../plain_text.ts";
import { withTimeout } from "../runtime/clock.ts";
import { requirePermission } from "../runtime/permissions.ts";
import { SECOND } from "../time.ts";

const MAX_BYTES = 1024 * 1024;

export interface TextFile {
  /** The content, without a byte-order mark and with `\n` line ends. */
  text: string;
  /** Whether other users of a POSIX system may read it. */
  exposed: boolean;
}

/**
 * Reads a file of at most 1 MiB, or gives `null` if it is missing. A named pipe
 * may never send anything, so `waitMs` limits the wait for one.
 */
export async function readTextFile(
  path: string,
  waitMs = 10 * SECOND,
): Promise<TextFile | null> {
  requirePermission("read", path);
  let content: Blob;
  let exposed: boolean;
  try {
    const { isFile, mode } = Deno.statSync(path);
    exposed = Deno.build.os !== "windows" && isFile && mode !== null &&
      (mode & 0o044) !== 0;
    const reading = readStart(path);
    content = await (isFile ? reading : withTimeout(reading, waitMs));
  } catch (error) {
    const { NotFound, NotADirectory, TimedOut } = Deno.errors;
    if (error instanceof NotFound || error instanceof NotADirectory) {
      return null;
    }
    const why = error instanceof TimedOut
      ? `It is a pipe that did not end within ${
        waitMs / SECOND
      }s. Check the program that writes to it`
      : `${systemReason(error)}. Name a readable file`;
    throw invalidConfig(`Cannot read ${quotedPath(path)}: ${why}`);
  }
  if (content.size > MAX_BYTES) {
    throw invalidConfig(
      `${path} is larger than 1 MiB. Check that it is the right file`,
    );
  }
  const text = (await decode(content)).replace(/\r\r?\n|\r/g, "\n");
  checkText(text, path);
  return { text, exposed };
}

/** Reads one byte more than a file may have, or up to its end. */
async function readStart(path: string): Promise<Blob> {
  using file = await Deno.open(path);
  const buffer = new Uint8Array(MAX_BYTES + 1);
  let size = 0;
  for (let count; (count = await file.read(buffer.subarray(size)));) {
    size += count;
  }
  return new Blob([buffer.subarray(0, size)]);
}

/** `FileReader` follows a byte-order mark, and otherwise reads UTF-8. */
function decode(content: Blob): Promise<string> {
  const reader = new FileReader();
  reader.readAsText(content);
  return new Promise((resolve) => {
    reader.onloadend = () => resolve(String(reader.result));
  });
}

function checkText(text: string, path: string): void {
  const bad = text.search(/[\0\ufffd]/);
  if (bad !== -1) {
    const line = text.slice(0, bad).split("\n").length;
    throw invalidConfig(
      `${path}, line ${line}: The text is not UTF-8. Save the file as UTF-8`,
    );
  }
  if (text.trimStart().startsWith("```")) {
    throw invalidConfig(
      `${path} starts with a Markdown fence. Remove the lines of backticks`,
    );
  }
}
