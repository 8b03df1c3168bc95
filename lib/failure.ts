/** A failed request as data, so that no caller has to read a message. */
import { ApiError, type FailureKind } from "./errors.ts";

/** What is known of a failure beyond its kind. */
interface Particulars {
  /** The cause in a few words, where the kind alone would say too little. */
  brief?: string;
  /** Whether the request is known not to have left, and so cost nothing. */
  isUnsent?: boolean;
  /** Whether it may go away by itself, where the kind suggests otherwise. */
  isPassing?: boolean;
}

/** An {@linkcode ApiError} with particulars, which the library does not export. */
export class ParticularError extends ApiError {
  constructor(
    readonly particulars: Particulars,
    ...usual: ConstructorParameters<typeof ApiError>
  ) {
    super(...usual);
  }
}

/** A failed request as plain data, fit to be stored. */
export interface Failure extends Particulars {
  kind: FailureKind;
  message: string;
  retryAfterMs?: number | null;
  /** Whether it may go away by itself. */
  isPassing: boolean;
}

/** The data of an {@linkcode ApiError}. Any other error is thrown on. */
export function failureOf(error: unknown): Failure {
  if (!(error instanceof ApiError)) throw error;
  const { kind, message, retryAfterMs } = error;
  return {
    kind,
    message,
    retryAfterMs,
    isPassing: ["network", "timeout", "rate_limit", "server"].includes(kind),
    ...error instanceof ParticularError && error.particulars,
  };
}

/** A failure as our JSON documents give it. */
export function errorJson<K>(
  error: { kind: K; message: string } | null,
): { kind: K; message: string } | null {
  return error && { kind: error.kind, message: error.message };
}
