/** Writes the changes of `setup`, so that a failure leaves each file whole. */
import { realPath, statOf } from "../config/paths.ts";
import { type Permission, systemReason } from "../errors.ts";
import { basename, dirname, join } from "../path.ts";
import {
  backupFolderOf,
  newBackupPath,
  protectBackupsOf,
  removeUnusedIgnoreFile,
} from "./backups.ts";
import { makeFile, makeFolder, overwriteFile } from "./make_files.ts";
import type { Change } from "./plan_changes.ts";
import { isLink, readAgentFile } from "./settings_file.ts";

interface Places {
  /** The file itself, after any symbolic link. */
  target: string;
  /** The folder for the new text and for the backup. */
  work: string;
}

interface Step extends Change, Places {
  draft: string;
  backup: string | null;
}

function placesOf({ path, keepsBackup, after }: Change): Places {
  // To remove a file that is a link, the link is removed.
  const target = after === null ? path : realPath(path) ?? path;
  return {
    target,
    work: keepsBackup ? backupFolderOf(target) : dirname(target),
  };
}

/** The places that Deno must let us write to, and no others. */
export function permissionsFor(changes: Change[]): Permission[] {
  return changes.flatMap((change) => {
    const { target, work } = placesOf(change);
    return change.keepsBackup ? [target, work] : [work];
  }).map((target) => ({ name: "write", target }));
}

/**
 * Writes every new text beside its place, and only then moves each into place.
 * Gives the paths of the backups. If another program has changed a file since
 * the changes were planned, it changes nothing and gives `null`.
 */
export function writeChanges(
  changes: Change[],
  { now, mayWrite }: { now: number; mayWrite(path: string): boolean },
): string[] | null {
  const steps = changes.map((change) => stepOf(change, now));
  let hasBegun = false;
  try {
    if (steps.some(isOutdated)) return null;
    for (const step of steps) prepare(step, mayWrite);
    // Writing to the disk takes time, so the check is made once more.
    if (steps.some(isOutdated)) return null;
    hasBegun = true;
    // The hook's file is the first change. It moves last, so that it is still
    // the old one after any failure.
    for (const step of steps.toReversed()) moveIntoPlace(step);
    return steps.flatMap(({ backup }) => backup ?? []);
  } catch (error) {
    throw new Error(`Cannot write the agent's files: ${systemReason(error)}`);
  } finally {
    for (const { draft, backup, work, keepsBackup } of steps) {
      removeIfPossible(draft);
      if (backup && !hasBegun) removeIfPossible(backup);
      if (keepsBackup) removeUnusedIgnoreFile(work);
      if (statOf(work)?.isDirectory && !isLink(work)) removeIfPossible(work);
    }
  }
}

function stepOf(change: Change, now: number): Step {
  const { target, work } = placesOf(change);
  const draft = join(work, `${basename(target)}.${crypto.randomUUID()}.new`);
  const needsBackup = change.keepsBackup && change.before !== null;
  const backup = needsBackup ? newBackupPath(target, now) : null;
  return { ...change, target, work, draft, backup };
}

function isOutdated({ path, before }: Change): boolean {
  return readAgentFile(path) !== before;
}

function prepare(
  { target, work, draft, backup, before, after, keepsBackup }: Step,
  mayWrite: (path: string) => boolean,
): void {
  makeFolder(work, mayWrite);
  if (keepsBackup) protectBackupsOf(target);
  if (after !== null) makeFile(draft, after, target);
  if (backup && before !== null) makeFile(backup, before);
}

/**
 * A rename is atomic, but it would separate a file from its hard links. It also
 * fails if the backup folder is a link to another disk, or if the file is
 * mounted into a container. In those cases the file itself is written.
 */
function moveIntoPlace({ target, draft, before, after }: Step): void {
  if (after === null) return Deno.removeSync(target);
  const hasHardLinks = (statOf(target)?.nlink ?? 1) > 1;
  try {
    if (!hasHardLinks) return Deno.renameSync(draft, target);
  } catch { /* Any other cause shows itself again below. */ }
  if (before === null) return makeFile(target, after);
  try {
    overwriteFile(target, after);
  } catch (error) {
    // A full disk may have taken only a part, and the old text had room.
    overwriteFile(target, before);
    throw error;
  }
}

/** A folder is removed only if it is empty. */
function removeIfPossible(path: string): void {
  try {
    Deno.removeSync(path);
  } catch { /* It is gone already, or it holds a backup. */ }
}
