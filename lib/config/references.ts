/** Keys that stand elsewhere: in a variable, or in a file of their own. */
import {
  commandOf,
  ConfigError,
  PermissionError,
  type Refuse,
} from "../errors.ts";
import { isRecord } from "../json.ts";
import { isJson, isReference } from "../keys/key_kinds.ts";
import { valueProblem } from "../keys/key_problem.ts";
import { mayBeKey, safeMessage } from "../keys/redact.ts";
import type { KeyProblem } from "../providers/account.ts";
import type { Env } from "./paths.ts";
import { readTextFile } from "./read_text_file.ts";
import { cleanKey } from "./values.ts";

/** Why one account's key is unavailable. The others are not affected. */
export class KeyUnavailable extends Error {
  constructor(readonly problem: KeyProblem) {
    super(problem.cause);
  }
}

function keyUnavailable(cause: string, fix: string, command?: string): never {
  throw new KeyUnavailable({
    cause: safeMessage(cause),
    fix: safeMessage(fix),
    ...command && { command: safeMessage(command) },
  });
}

/** `$VAR` counts only at the start of a word: a key may have a `$` inside. */
const VARIABLE = /\$\{([A-Za-z_]\w*)\}|(?<![\w$])\$(?:([A-Za-z_]\w*)|\$)/g;

/** A `$` in a literal key makes the rest of it look like a variable's name. */
export function mayShowVariable(name: string): boolean {
  return !mayBeKey(name) && !(/[a-z]/.test(name) && /[A-Z]/.test(name));
}

export function variableLabel(name: string): string {
  return mayShowVariable(name) ? `the variable ${name}` : "a variable";
}

/** The first variable that a value refers to, if any. */
export function variableIn(value: string): string | undefined {
  return [...value.matchAll(VARIABLE)].map(([, a, b]) => a ?? b).find(Boolean);
}

/** Refuses what another tool would resolve, since it would be sent as a key. */
export function refuseForeignSyntax(value: unknown): void {
  const text = typeof value === "string"
    ? value.trim().replace(/^bearer +/i, "")
    : "";
  const rest = text.replace(VARIABLE, "x");
  const isForeign = isRecord(value) || isReference(rest) ||
    /^\$env:|^\$sk-|^`[^ ]* .*`$|^[A-Z][A-Z\d_]*_(KEY|TOKEN)$/.test(text);
  if (!isForeign) return;
  keyUnavailable(
    "it looks like a reference in another tool's syntax",
    "Write ${VAR} for a variable, or api_key_file: PATH. No command is ever run",
  );
}

/** Replaces `${VAR}` and `$VAR` by their values, and `$$` by `$`. */
export function expandVariables(value: string, env: Env): string {
  return value.replace(VARIABLE, (_, braced, bare) => {
    const name: string | undefined = braced ?? bare;
    if (!name) return "$";
    const label = variableLabel(name);
    let found: string | undefined;
    try {
      found = env(name);
    } catch (error) {
      unreadable(label, error);
    }
    return found ||
      keyUnavailable(`${label} is not set`, "Set it where this command runs");
  });
}

/**
 * Refuses the value of a variable or a key file. Only that account fails, and
 * the config still opens.
 */
export function refuserOf(subject: string): Refuse {
  return (problem, advice = "Correct it") =>
    keyUnavailable(`${subject} ${problem}`, advice);
}

function unreadable(label: string, error: unknown): never {
  if (error instanceof ConfigError || error instanceof PermissionError) {
    keyUnavailable(`cannot read ${label}`, error.message, commandOf(error));
  }
  throw error;
}

/**
 * Replaces `${VAR}` in a path, and `$VAR` at its start. Any other `$` is text.
 */
export function expandPath(path: string, env: Env): string {
  return path.replace(/^\$\w+|\$\{\w+\}/g, (one) => expandVariables(one, env));
}

/** Reads a file of one key, which may be written as in a dotenv file. */
export async function readKeyFile(
  path: string,
  { label, waitMs }: { label: string; waitMs?: number },
): Promise<{ key: string; exposed: boolean }> {
  const file = await readTextFile(path, waitMs)
    .catch((error) => unreadable("its api_key_file", error)) ??
    keyUnavailable(
      `cannot find ${label}`,
      "Check api_key_file, which is relative to the config's folder",
    );
  const refuse = refuserOf(label);
  if (isJson(file.text)) refuse("holds JSON", "Keep only the key in it");
  const [line = "", ...more] = file.text.split("\n").map((line) => line.trim())
    .filter((line) => line && !line.startsWith("#"));
  if (more.length > 0) {
    refuse("has more than one line", "Keep only the key in it, on one line");
  }
  const key = requireKey(cleanKey(dotenvValue(line), refuse), label);
  return { key, exposed: file.exposed };
}

/** Refuses a placeholder and the like, and names the place that holds it. */
export function requireKey(value: string, place: string): string {
  const problem = valueProblem(value, { place });
  return problem ? keyUnavailable(problem.cause, problem.fix) : value;
}

/**
 * The value of `export NAME="value" # comment`, where all but the value is
 * optional.
 */
function dotenvValue(line: string): string {
  const [, name = "", rest = ""] =
    line.match(/^(?:export\s+)?(?!sk-)([A-Za-z_][\w.-]*)\s*=(?!=)(.*)/i) ?? [];
  // A key in base64 may end with "=".
  const isBase64 = rest === "" && mayBeKey(name) && /[a-z]/.test(name);
  const value = (name && !isBase64 ? rest : line).trim();
  return value.match(/^(["'`])(.*?)\1\s*(#|$)/)?.[2] ??
    value.split(/(?:^|\s)#/)[0]!;
}
