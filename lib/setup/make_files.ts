/** Makes files and folders that belong to the right user. */
import { statOf } from "../config/paths.ts";
import { dirname } from "../path.ts";
import { quotedPath } from "../plain_text.ts";
import { writeAll } from "../runtime/context.ts";

const ROOT_UID = 0;

/**
 * Makes a folder and those above it. `mayWrite` gets Deno's permission for one
 * that must be given to another owner.
 */
export function makeFolder(
  path: string,
  mayWrite: (path: string) => boolean,
): void {
  const missing: string[] = [];
  for (let folder = path; !statOf(folder); folder = dirname(folder)) {
    if (folder === dirname(folder)) break;
    missing.unshift(folder);
  }
  Deno.mkdirSync(path, { recursive: true });
  for (const folder of missing) {
    const owner = ownerForNew(folder);
    if (!owner) continue;
    if (!mayWrite(folder)) {
      throw new Error(
        `the new folder ${
          quotedPath(folder)
        } belongs to root. Delete it, and run setup as the user of the agent`,
      );
    }
    Deno.chownSync(folder, owner.uid, owner.gid);
  }
}

/** Makes a file with the mode and the owner of `model`, if that exists. */
export function makeFile(path: string, text: string, model?: string): void {
  const old = model === undefined ? null : statOf(model);
  // Settings can hold a key, so a new file is private.
  const mode = (old?.mode ?? 0o600) & 0o777;
  using file = Deno.openSync(path, { write: true, createNew: true, mode });
  writeAll(file, text);
  file.syncSync();
  if (Deno.build.os === "windows") return;
  // The umask may have taken bits from the mode.
  Deno.chmodSync(path, mode);
  const made = file.statSync();
  const owner = old ?? ownerForNew(path);
  if (!owner || (owner.uid === made.uid && owner.gid === made.gid)) return;
  try {
    Deno.chownSync(path, owner.uid, owner.gid);
  } catch {
    throw new Error(
      `${
        quotedPath(model ?? path)
      } would lose its owner or its group. Run setup as its owner`,
    );
  }
}

/**
 * Writes over a file's text, and never empties the file first. Spaces cover the
 * rest of a longer text until it is cut off. So if the process is killed
 * between two steps, the file has the old text or the new one.
 */
export function overwriteFile(path: string, text: string): void {
  using file = Deno.openSync(path, { write: true });
  const size = new TextEncoder().encode(text).length;
  const surplus = Math.max(file.statSync().size - size, 0);
  writeAll(file, text + " ".repeat(surplus));
  file.truncateSync(size);
  file.syncSync();
}

/**
 * What root has just made in a user's folder must belong to that user, whose
 * agent could not read it otherwise. Gives `null` if the owner is right. Asking
 * for our own id would need --allow-sys, but the new file shows it.
 */
function ownerForNew(path: string): Deno.FileInfo | null {
  const folder = statOf(dirname(path));
  const isMadeByRoot = statOf(path)?.uid === ROOT_UID;
  return isMadeByRoot && folder?.uid !== ROOT_UID ? folder : null;
}
