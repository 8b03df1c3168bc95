/** The JSON of `status`, which is also a record of the history log. */
import type { FailureKind } from "../errors.ts";
import type { Severity } from "./reading.ts";

export interface StatusDocument {
  timestamp: string;
  accounts: {
    name: string;
    provider: string;
    severity: Severity;
    reason: string;
    latency_ms: number;
    error: { kind: FailureKind; message: string } | null;
    windows: {
      name: string;
      used_ratio: number | null;
      resets_at: string | null;
      resets_in_seconds: number | null;
      runs_out_at: string | null;
    }[];
    details: Record<string, unknown>;
  }[];
}
