/** The error types, and the words for anything that was thrown. */
import type { Advice } from "./advice.ts";
import { safeMessage, withoutKeys } from "./keys/redact.ts";

/** A bad flag, value or account name. */
export class UsageError extends Error {
  override readonly name = "UsageError";

  readonly problem: string;

  /**
   * The message names the problem and then the next step. The problem may quote
   * what the user typed.
   */
  constructor(problem: string, advice?: string) {
    super(withoutKeys(problem) + (advice ? `. ${advice}` : ""));
    this.problem = withoutKeys(problem);
  }
}

/** A name that is no account's. */
export class UnknownAccountError extends UsageError {}

/** The error for a flag or an argument whose value is refused. */
export function badValue(what: string, typed: string, advice: string): Error {
  return new UsageError(`${what} cannot be "${typed}"`, advice);
}

/** Reports a broken rule, given as the end of a sentence about the value. */
export type Refuse = (problem: string, advice?: string) => never;

/** A permission of Deno's: for one path or host, or else for all. */
export interface Permission {
  name: "read" | "write" | "env" | "net";
  target?: string;
}

export function flagOf({ name, target }: Permission): string {
  return `--allow-${name}${target ? `=${target}` : ""}`;
}

/** Deno was started without a permission that the action needs. */
export class PermissionError extends Error {
  override readonly name = "PermissionError";

  /** The command that adds the permissions, with which the message ends. */
  readonly command: string | undefined;

  constructor(
    readonly action: string,
    readonly permissions: Permission[],
    advice: Advice,
  ) {
    super(`Deno may not ${action}. ${advice.message}`);
    this.command = advice.command;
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

/** There is no config file, and no variable holds a key. */
export class NoConfigError extends ConfigError {
  /** Another way to get accounts, with which the message then ends. */
  alternative?: Advice;

  /** `path` is where the file belongs, and `keysPage` where keys are made. */
  constructor(
    message: string,
    readonly path: string,
    readonly keysPage: string,
  ) {
    super("missing", message);
  }
}

/** The config has only settings, and no variable holds a key. */
export class NoAccountsError extends ConfigError {}

export function invalidConfig(message: string): ConfigError {
  return new ConfigError("invalid", message);
}

/**
 * Why a request failed. `server` is an HTTP 5xx; `rejected` is any error reply
 * that has no kind of its own; `permission` means that Deno may not reach the
 * host.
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
  /** Whether the same request may succeed later, with nothing changed. */
  readonly isTransient: boolean;
  /**
   * Whether the request is known not to have been sent, and so cost nothing.
   */
  readonly isUnsent: boolean;
  /** The cause in a few words, where the kind alone says too little. */
  readonly brief: string | undefined;
  /** A command that mends it, if the message ends with one. */
  readonly command: string | undefined;

  /** Makes an error whose message is safe to print. */
  constructor(
    kind: FailureKind,
    message: string,
    details: Partial<Omit<ApiError, keyof Error | "kind">> = {},
  ) {
    super(safeMessage(message));
    this.name = "ApiError";
    this.kind = kind;
    this.status = details.status ?? null;
    this.body = details.body ?? null;
    this.retryAfterMs = details.retryAfterMs ?? null;
    this.isTransient = details.isTransient ??
      ["network", "timeout", "rate_limit", "server"].includes(kind);
    this.isUnsent = details.isUnsent ?? false;
    this.brief = details.brief;
    this.command = details.command;
  }
}

/** The fields of an {@linkcode ApiError} that are stored and shown. */
export type Failure =
  & Pick<ApiError, "kind" | "message" | "isTransient">
  & Partial<Pick<ApiError, "retryAfterMs" | "isUnsent" | "brief" | "command">>;

/** An {@linkcode ApiError} as plain data. Any other error is thrown again. */
export function failureOf(error: unknown): Failure {
  if (!(error instanceof ApiError)) throw error;
  const { kind, message, retryAfterMs, isTransient, isUnsent, brief, command } =
    error;
  return { kind, message, retryAfterMs, isTransient, isUnsent, brief, command };
}

/** A failure as our JSON documents give it. */
export function errorJson<K>(
  error: Advice & { kind: K } | null,
): Advice & { kind: K } | null {
  if (!error) return null;
  const { kind, message, command } = error;
  return { kind, message, ...command && { command } };
}

/** The command with which the message of anything that was thrown ends. */
export function commandOf(error: unknown): string | undefined {
  return error instanceof PermissionError ? error.command : undefined;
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
    return `needs ${error.permissions.map(flagOf).join(" ")}`;
  }
  return messageOf(error instanceof UsageError ? error.problem : error);
}

/** The system's reason for a failed operation, without its code and path. */
export function systemReason(error: unknown): string {
  return messageOf(error).replace(/ \(os error.*|, run again with.*/, "");
}
