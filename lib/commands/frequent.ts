/**
 * The table's entries for the commands that run most often. They stand apart,
 * so that each can be built without the other commands.
 */
import type { TableRow } from "../cli/command.ts";

export const SNAPSHOT: TableRow = {
  summary: "Show how much ZenMux subscription quota each account has left",
  load: () => import("./snapshot.ts"),
};

export const LINE: TableRow = {
  isUnattended: true,
  summary: "Print one cached line for a prompt or a status bar",
  load: () => import("./line.ts"),
};

export const HOOK: TableRow = {
  isUnattended: true,
  summary:
    "Tell a coding agent when quota is low, and pause it until the reset",
  neverFails: true,
  load: () => import("./hook.ts"),
};
