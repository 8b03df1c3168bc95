import { UsageError } from "../errors.ts";
import { withTimeout } from "./clock.ts";

/** An event can hold whole files that a tool has read, or a conversation. */
const MAX_MIB = 64;

/**
 * Reads stdin until it ends, or until `timeoutMs` has passed. An agent may keep
 * stdin open after its event, so the end of a JSON object also ends the read.
 */
export async function readStdin(timeoutMs: number): Promise<string> {
  const buffer = new Uint8Array(64 * 1024);
  const decoder = new TextDecoder();
  const scanner = new ObjectScanner();
  let text = "";
  let size = 0;
  const isTooLarge = () => size > MAX_MIB * 1024 * 1024;
  async function read(): Promise<void> {
    for (let count; (count = await Deno.stdin.read(buffer));) {
      size += count;
      if (isTooLarge()) return;
      const chunk = decoder.decode(buffer.subarray(0, count), { stream: true });
      text += chunk;
      if (scanner.findsEnd(chunk) && text.trimStart().startsWith("{")) return;
    }
  }
  await withTimeout(read(), timeoutMs).catch(() => {});
  if (!isTooLarge()) return text;
  throw new UsageError(
    `stdin has more than ${MAX_MIB} MiB`,
    "Check that it is one event of an agent",
  );
}

/** Finds where a JSON object ends, and looks at each character only once. */
class ObjectScanner {
  #depth = 0;
  #isInString = false;
  #isEscaped = false;

  /** Whether the outermost object ends in this next chunk of the text. */
  findsEnd(chunk: string): boolean {
    for (let index = 0; index < chunk.length; index++) {
      const char = chunk[index];
      if (this.#isEscaped) this.#isEscaped = false;
      else if (char === '"') this.#isInString = !this.#isInString;
      else if (this.#isInString) this.#isEscaped = char === "\\";
      else if (char === "{") this.#depth++;
      else if (char === "}" && --this.#depth === 0) return true;
    }
    return false;
  }
}
