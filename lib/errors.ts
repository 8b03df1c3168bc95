/** The error types, and the one place that maps them to exit codes. */
import { safeMessage, withoutKeys } from "./scrub.ts";

/** A bad flag, value or account name. */
export class UsageError extends Error {
  override readonly name = "UsageError";

  readonly problem: string;

  /** The message is the problem, which may quote the user, then the next step. */
  constructor(problem: string, advice?: string) {
    super(withoutKeys(problem) + (advice ? `. ${advice}` : ""));
    this.problem = withoutKeys(problem);
  }
}

/** A permission of Deno's: for one path or host, or else for all. */
export interface Grant {
  name: "read" | "write" | "env" | "net";
  target?: string;
}

export function flagOf({ name, target }: Grant): string {
  return `--allow-${name}${target ? `=${target}` : ""}`;
}

/** Deno was started without a permission that the action needs. */
export class PermissionError extends Error {
  override readonly name = "PermissionError";

  constructor(
    readonly action: string,
    readonly grants: Grant[],
    advice: string,
  ) {
    super(`Deno may not ${action}. ${advice}`);
  }
}

/** The accounts could not be loaded. The message never holds a key. */
export class ConfigError extends Error {
  /** `missing` when there is nothing to load, `invalid` for a broken rule. */
  readonly kind: "missing" | "invalid";

  /** Makes an error whose message is safe to print. */
  constructor(kind: "missing" | "invalid", message: string) {
    super(safeMessage(message));
    this.name = "ConfigError";
    this.kind = kind;
  }
}

/**
 * Why a request failed. `server` is an HTTP 5xx; `rejected` is any refusal that
 * has no kind of its own; `permission` means that Deno may not reach the host.
 */
export type FailureKind =
  | "auth"
  | "rate_limit"
  | "network"
  | "timeout"
  | "permission"
  | "not_found"
  | "server"
  | "rejected"
  | "unexpected_reply";

/** A request failed. Neither the message nor the body holds the key. */
export class ApiError extends Error {
  /** Why it failed. */
  readonly kind: FailureKind;
  /** The HTTP status, or `null` when no reply came. */
  readonly status: number | null;
  /** The reply's body, or `null` when it was not JSON. */
  readonly body: string | null;
  /** The wait that the server asked for, in milliseconds, if it did. */
  readonly retryAfterMs: number | null;

  /** Makes an error whose message is safe to print. */
  constructor(
    kind: FailureKind,
    message: string,
    reply?: {
      status: number;
      body: string | null;
      retryAfterMs: number | null;
    },
  ) {
    super(safeMessage(message));
    this.name = "ApiError";
    this.kind = kind;
    this.status = reply?.status ?? null;
    this.body = reply?.body ?? null;
    this.retryAfterMs = reply?.retryAfterMs ?? null;
  }
}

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

/** One printable line for anything that was thrown. */
export function messageOf(error: unknown): string {
  return safeMessage(error instanceof Error ? error.message : String(error));
}

/** The cause of anything that was thrown, in a few words. */
export function briefOf(error: unknown): string {
  if (error instanceof ConfigError) {
    return error.kind === "missing" ? "no account" : "bad config";
  }
  if (error instanceof PermissionError) {
    return `needs ${error.grants.map(flagOf).join(" ")}`;
  }
  return messageOf(error instanceof UsageError ? error.problem : error);
}

/** The system's reason for a failed operation, less its code and path. */
export function systemReason(error: unknown): string {
  return messageOf(error).replace(/ \(os error.*|, run again with.*/, "");
}
