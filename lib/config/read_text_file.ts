/** The one place where a user's file becomes text. */
import { invalidConfig, systemReason } from "../errors.ts";
import { quotedPath } from "../plain_text.ts";
import { withTimeout } from "../runtime/clock.ts";
import { requirePermission } from "../runtime/permissions.ts";

const MAX_BYTES = 1024 * 1024;

export interface TextFile {
  /** The content, without a byte-order mark and with `\n` line ends. */
  text: string;
  /** Whether other users of a POSIX system may read it. */
  exposed: boolean;
}

/**
 * Reads a file of at most 1 MiB in UTF-8 or UTF-16. `null` if it is missing. A
 * named pipe may never send anything, so `waitMs` limits the wait for one.
 */
export async function readTextFile(
  path: string,
  waitMs?: number,
): Promise<TextFile | null> {
  requirePermission("read", path);
  let bytes: Uint8Array;
  let exposed: boolean;
  try {
    const { isFile, mode, size } = Deno.statSync(path);
    exposed = Deno.build.os !== "windows" && isFile && mode !== null &&
      (mode & 0o044) !== 0;
    bytes = isFile && size <= MAX_BYTES
      ? Deno.readFileSync(path)
      : await withTimeout(readStart(path), waitMs);
  } catch (error) {
    const { NotFound, NotADirectory } = Deno.errors;
    if (error instanceof NotFound || error instanceof NotADirectory) {
      return null;
    }
    throw invalidConfig(
      `Cannot read ${quotedPath(path)}: ${
        systemReason(error)
      }. Name a readable file`,
    );
  }
  if (bytes.length > MAX_BYTES) {
    throw invalidConfig(
      `${path} is larger than 1 MiB. Check that it is the right file`,
    );
  }
  const text = decode(bytes, path);
  if (!text.trimStart().startsWith("```")) return { text, exposed };
  throw invalidConfig(
    `${path} starts with a Markdown fence. Remove the lines of backticks`,
  );
}

/** Reads one byte more than a file may have, or up to its end. */
async function readStart(path: string): Promise<Uint8Array> {
  using file = await Deno.open(path);
  const buffer = new Uint8Array(MAX_BYTES + 1);
  let size = 0;
  for (let count; (count = await file.read(buffer.subarray(size)));) {
    size += count;
  }
  return buffer.subarray(0, size);
}

function decode(bytes: Uint8Array, path: string): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes)
    .replace(/^\ufeff+/, "").replace(
      /\r+\n?/g,
      (end) => end.endsWith("\n") ? "\n" : "\n".repeat(end.length),
    );
  const bad = text.search(/[\0\ufffd]/);
  if (bad === -1) return text;
  const line = text.slice(0, bad).split("\n").length;
  throw invalidConfig(
    `${path}, line ${line}: The text is not UTF-8 or UTF-16, perhaps a legacy ` +
      "code page. Save the file as UTF-8",
  );
}

/**
 * UTF-16 is detected by its byte-order mark, or by a zero byte in the first
 * character.
 */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe || second === 0) return "utf-16le";
  if (first === 0xfe && second === 0xff || first === 0) return "utf-16be";
  return "utf-8";
}
