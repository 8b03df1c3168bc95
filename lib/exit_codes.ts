/** The one place that maps errors to exit codes. */
import { ConfigError, UsageError } from "./errors.ts";

/** The exit codes. Scripts rely on these numbers. */
export const EXIT = {
  ok: 0,
  other: 1,
  usage: 2,
  noAccount: 3,
  auth: 4,
  rateLimit: 5,
  network: 6,
  badConfig: 7,
  overLimit: 8,
  /** From `hook`, after a refusal: the job is to go on now. */
  wake: 9,
} as const;

const EXIT_BY_KIND: Record<string, number> = {
  auth: EXIT.auth,
  rate_limit: EXIT.rateLimit,
  network: EXIT.network,
  timeout: EXIT.network,
};

/** The exit code for an error that ended a command. */
export function exitCodeOfError(error: unknown): number {
  if (error instanceof UsageError) return EXIT.usage;
  if (!(error instanceof ConfigError)) return EXIT.other;
  return error.kind === "missing" ? EXIT.noAccount : EXIT.badConfig;
}

/** The exit code for a run over accounts: their common one, else 1. */
export function exitCodeOfAccounts(
  results: readonly { error: { kind: string } | null }[],
): number {
  const codes = results.map(({ error }) =>
    error ? EXIT_BY_KIND[error.kind] ?? EXIT.other : EXIT.ok
  );
  return new Set(codes).size > 1 ? EXIT.other : codes[0] ?? EXIT.ok;
}
