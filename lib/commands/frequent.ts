/**
 * The table's entries for the commands that other programs run every few
 * seconds. They stand apart, so that they can be built without the others.
 */
import type { CommandEntry } from "../cli/command.ts";

type Entry = Omit<CommandEntry, "name" | "group">;

export const FREQUENT: Record<"line" | "hook", Entry> = {
  line: {
    isUnattended: true,
    summary: "Print one cached line for a prompt or a status bar",
    load: () => import("./line.ts"),
  },
  hook: {
    isUnattended: true,
    summary:
      "Tell a coding agent when quota is low, and pause it until the reset",
    neverFails: true,
    load: () => import("./hook.ts"),
  },
};
