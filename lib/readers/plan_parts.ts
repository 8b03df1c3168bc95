/** The parts of a reading that several vendors' readers make. */
import type { Transport } from "../client/send.ts";
import type { Notice, Reading, Window } from "../quota/reading.ts";

/** What a reader is given beside its account. */
export interface ReadContext {
  transport: Transport;
  /** The local time. */
  now(): number;
  /** The account's last good reading, if one is remembered. */
  previous?: Reading | null;
}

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
  topic: "shortage",
  severity: "critical",
  reason: "out of credit",
};

/** Why a good reply has no figures. */
export function noFigures(reason: string): Notice {
  return { topic: "plan", severity: "unknown", reason };
}

/**
 * Of several windows with one length, only the fullest is kept. The shortest
 * window comes first.
 */
export function fullestOfEach(windows: Window[]): Window[] {
  const lengthOf = ({ lengthMs }: Window) => lengthMs ?? Number.MAX_VALUE;
  const sorted = windows.toSorted((a, b) =>
    lengthOf(a) - lengthOf(b) ||
    (a.usedRatio ?? 0) - (b.usedRatio ?? 0)
  );
  return [...new Map(sorted.map((one) => [one.name, one])).values()];
}

/**
 * A limit whose period we do not know. If it is spent, requests are refused, so
 * it is still shown. Otherwise it is `null`, and counts as of an unknown form.
 */
export function withoutPeriod(
  usedRatio: number,
  resetsAt: number | null,
): Window | null {
  if (usedRatio < 1) return null;
  return planWindow({ name: "quota", ownLabel: "quota", usedRatio, resetsAt });
}
