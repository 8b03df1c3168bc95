/** The copies that `setup` keeps of a file before it changes it. */
import { statOf } from "../config/paths.ts";
import { basename, dirname, join } from "../path.ts";
import { isoTime } from "../time.ts";
import { makeFile } from "./make_files.ts";
import { isLink, readIfPossible } from "./settings_file.ts";

const IGNORE_FILE = ".gitignore";
/** It names only our files, since the folder may be a link to a shared one. */
const IGNORE_TEXT = `/*.bak\n/*.new\n/${IGNORE_FILE}\n`;

/** A backup's name ends with its time, and perhaps a number. */
const ENDING = /^(\d+T\d+)Z?(?:-(\d+))?\.bak$/;

/** It is beside the file, because only a rename within one disk is atomic. */
export function backupFolderOf(file: string): string {
  return join(dirname(file), "zenmux-usage-backup");
}

/** Adds a number if a backup of the same second exists. */
export function newBackupPath(file: string, now: number): string {
  const stamp = isoTime(now).replace(/[-:]|\..*/g, "");
  const start = join(backupFolderOf(file), `${basename(file)}.${stamp}`);
  let path = `${start}.bak`;
  for (let count = 2; statOf(path); count++) path = `${start}-${count}.bak`;
  return path;
}

/** The paths of a file's backups, the newest first. */
export function backupsOf(file: string): string[] {
  const folder = backupFolderOf(file);
  const start = `${basename(file)}.`;
  const backups = namesIn(folder).flatMap((name) => {
    if (!name.startsWith(start)) return [];
    const [, stamp, count = "1"] = name.slice(start.length).match(ENDING) ?? [];
    return stamp ? { name, stamp, count: Number(count) } : [];
  });
  return backups
    .sort((a, b) => b.stamp.localeCompare(a.stamp) || b.count - a.count)
    .map(({ name }) => join(folder, name));
}

/**
 * Settings can hold a key, so neither other users nor git may see a file's
 * backups. People keep their settings in a dotfiles repository.
 */
export function protectBackupsOf(file: string): void {
  const folder = backupFolderOf(file);
  if (Deno.build.os !== "windows") {
    // A link may lead to a folder that others need too.
    if (!isLink(folder)) Deno.chmodSync(folder, 0o700);
    for (const backup of backupsOf(file)) Deno.chmodSync(backup, 0o600);
  }

  const ignoreFile = join(folder, IGNORE_FILE);
  // A run that was killed, or that found the disk full, can leave it empty.
  if (statOf(ignoreFile)?.size === 0) Deno.removeSync(ignoreFile);
  if (!statOf(ignoreFile)) makeFile(ignoreFile, IGNORE_TEXT);
}

/** Removes our `.gitignore` if the folder has nothing to hide. */
export function removeUnusedIgnoreFile(folder: string): void {
  const path = join(folder, IGNORE_FILE);
  const isAlone = namesIn(folder).length === 1;
  if (isAlone && readIfPossible(path) === IGNORE_TEXT) Deno.removeSync(path);
}

function namesIn(folder: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name);
  } catch {
    return [];
  }
}
