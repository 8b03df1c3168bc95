/** Writes the changes of `setup`, so that a failure leaves each file whole. */
import { basename } from "@std/path/basename";
import { dirname } from "@std/path/dirname";
import { join } from "@std/path/join";
import { realPath, statOf } from "../config/paths.ts";
import { type Permission, systemReason } from "../errors.ts";
import { writeAll } from "../runtime/context.ts";
import { backupFolderOf, newBackupPath } from "./backups.ts";
import type { Change } from "./plan_changes.ts";

interface Places {
  /** The file itself, after any symbolic link. */
  target: string;
  /**
   * The folder for the new text and for the backup. It is beside the target,
   * because only a rename within one disk is atomic.
   */
  work: string;
}

function placesOf({ path, isSkill, after }: Change): Places {
  // To remove a file that is a link, the link is removed.
  const target = after === null ? path : realPath(path) ?? path;
  const folder = dirname(target);
  return {
    target,
    work: isSkill ? folder : backupFolderOf(target),
  };
}

/** The places that Deno must let us write to, and no others. */
export function permissionsFor(changes: Change[]): Permission[] {
  return changes.flatMap((change) => {
    const { target, work } = placesOf(change);
    return change.isSkill ? [work] : [target, work];
  }).map((target) => ({ name: "write", target }));
}

/**
 * Writes every new text beside its place, and only then moves each into place.
 * Gives the paths of the backups.
 */
export function writeChanges(changes: Change[], now: number): string[] {
  const steps = changes.map((change) => {
    const { target, work } = placesOf(change);
    const base = join(work, basename(target));
    const draft = `${base}.${crypto.randomUUID()}.new`;
    return {
      ...change,
      target,
      work,
      draft,
      backup: newBackupPath(target, now),
    };
  });
  const backups: string[] = [];
  try {
    for (
      const { target, work, draft, backup, before, after, isSkill } of steps
    ) {
      // Settings can hold a key, so a new file is private.
      const mode = (statOf(target)?.mode ?? 0o600) & 0o777;
      Deno.mkdirSync(work, { recursive: true });
      if (after !== null) writeNewFile(draft, after, mode);
      // Our own text needs no backup.
      if (before === null || isSkill) continue;
      writeNewFile(backup, before, mode);
      backups.push(backup);
    }
    // The hook's file is the first change. It moves last, so that it is still
    // the old one after any failure.
    for (const { target, draft, after } of steps.toReversed()) {
      if (after === null) Deno.removeSync(target);
      else Deno.renameSync(draft, target);
    }
    return backups;
  } catch (error) {
    throw new Error(`Cannot write the agent's files: ${systemReason(error)}`);
  } finally {
    for (const { draft, work } of steps) removeIfPossible(draft, work);
  }
}

function writeNewFile(path: string, text: string, mode: number): void {
  using file = Deno.openSync(path, { write: true, createNew: true, mode });
  writeAll(file, text);
  file.syncSync();
  // The umask may have taken bits from the mode.
  if (Deno.build.os !== "windows") Deno.chmodSync(path, mode);
}

/** A folder is removed only if it is empty. */
function removeIfPossible(...paths: string[]): void {
  for (const path of paths) {
    try {
      Deno.removeSync(path);
    } catch { /* It is gone already, or it holds a backup. */ }
  }
}
