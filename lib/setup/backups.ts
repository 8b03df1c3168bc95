/** The copies that `setup` keeps of a file before it changes it. */
import { statOf } from "../config/paths.ts";
import { basename, dirname, join } from "../path.ts";
import { isoTime } from "../time.ts";
import { makeFile } from "./make_files.ts";
import { readIfPossible } from "./settings_file.ts";

const IGNORE_FILE = ".gitignore";
/** It names only our files, since the folder may be a link to a shared one. */
const IGNORE_TEXT = `/*.bak\n/*.new\n/${IGNORE_FILE}\n`;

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
    const [, stamp, count = "1"] =
      name.slice(start.length).match(/^(\d+T\d+)Z?(?:-(\d+))?\.bak$/) ?? [];
    if (!stamp || !name.startsWith(start)) return [];
    return { name, order: stamp + count.padStart(6, "0") };
  });
  return backups.sort((a, b) => a.order < b.order ? 1 : -1)
    .map(({ name }) => join(folder, name));
}

/** Settings can hold a key, and people keep them in a dotfiles repository. */
export function hideFromGit(folder: string): void {
  const path = join(folder, IGNORE_FILE);
  if (statOf(path)) return;
  makeFile(path, IGNORE_TEXT);
}

/** Undoes `hideFromGit` if the folder has nothing to hide. */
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
