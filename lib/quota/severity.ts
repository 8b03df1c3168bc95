/** The severity of a reading. */
import {
  longestSpent,
  percentOf,
  type Reading,
  type Severity,
  spanOf,
  type Window,
} from "./reading.ts";

/** The percentages above which a window is a warning. */
export type WarnAt = { "5h"?: number; "7d"?: number };

interface Assessment {
  severity: Severity;
  reason: string;
  /** The window that the reason is about. */
  cause?: Window;
}

/** The percentage above which the window is a warning. */
export function threshold(window: Window, warnAt: WarnAt): number {
  const span = spanOf(window);
  return (span && warnAt[span]) ?? (span === "5h" ? 70 : 85);
}

export function windowSeverity(window: Window, warnAt: WarnAt): Severity {
  if (window.blocks) return "critical";
  if (window.isSpent) return "warning";
  if (window.usedRatio === null) return "unknown";
  const isHigh = percentOf(window.usedRatio) > threshold(window, warnAt);
  return isHigh ? "warning" : "ok";
}

/** Gives the most severe finding. Without figures, that is never `ok`. */
export function assess(reading: Reading, warnAt: WarnAt): Assessment {
  const { windows, notices } = reading;
  const notice = (severity: Severity) =>
    notices.find((one) => one.severity === severity);
  const spent = longestSpent(windows);
  const blocker = spent?.blocks ? spent : undefined;
  const high = spent ??
    windows.find((one) => windowSeverity(one, warnAt) === "warning");
  const hasFigures = windows.some(({ kind }) => kind !== "overage");

  const findings: (Assessment | undefined)[] = [
    notice("critical"),
    blocker && {
      severity: "critical",
      reason: spentReason(blocker),
      cause: blocker,
    },
    notice("warning"),
    high && {
      severity: "warning",
      reason: high.isSpent
        ? spentReason(high)
        : `${label(high)} above ${threshold(high, warnAt)}%`,
      cause: high,
    },
    notice("unknown"),
  ];
  return findings.find(Boolean) ??
    (hasFigures
      ? { severity: "ok", reason: "within limits" }
      : { severity: "unknown", reason: "no quota data in the reply" });
}

function spentReason(window: Window): string {
  return `${label(window)} ${
    (window.usedRatio ?? 0) >= 1 ? "spent" : "rejected"
  }`;
}

/** A window's name, with its unit if it is a bucket. */
export function label({ name, kind }: Window): string {
  return kind === "minute" ? `${name}/min` : name;
}
