/** The parts of a reading that several vendors' readers make. */
import type { Notice, Window } from "../quota/reading.ts";

/** A window that refuses requests once it is used up. */
export function planWindow(
  window: Omit<Window, "kind" | "isSpent" | "blocks"> & { usedRatio: number },
): Window {
  const isSpent = window.usedRatio >= 1;
  return { ...window, kind: "plan", isSpent, blocks: isSpent };
}

/** Without this, a limit that we cannot read would look like no limit. */
export const UNKNOWN_LIMIT: Notice = {
  topic: "unknown_limit",
  severity: "unknown",
  reason: "a limit has a form that we do not know",
};

export const OUT_OF_CREDIT: Notice = {
  topic: "refusal",
  severity: "critical",
  reason: "out of credit",
};

/** Why a good reply has no figures. */
export function noFigures(reason: string): Notice {
  return { topic: "plan", severity: "unknown", reason };
}
