/** The values in pi's files, and why an entry is left out. */
import type { Refuse } from "../../errors.ts";
import { recordOf } from "../../json.ts";
import type { Env } from "../paths.ts";
import { variableLabel } from "../references.ts";
import { cleanKey } from "../values.ts";

/** What pi's files say of one provider. */
export interface PiProvider {
  /** From `models.json`. */
  entry: Record<string, unknown>;
  /** From `auth.json`, where `/login` puts a key. */
  credential: Record<string, unknown>;
}

/** Why one entry is left out. The others are still imported. */
export class SkippedEntry extends Error {}

export function skipEntry(field: string): Refuse {
  return (...words) => {
    throw new SkippedEntry(`${field} ${words.join(". ")}`);
  };
}

export function hasLoginKey({ credential }: PiProvider): boolean {
  return credential.type === "api_key" && Boolean(credential.key);
}

/** As in pi, `auth.json` wins, and its own variables win over the process's. */
export function keyOf(provider: PiProvider, env: Env): string | undefined {
  const { entry, credential } = provider;
  const isFromLogin = hasLoginKey(provider);
  const typed = isFromLogin ? credential.key : entry.apiKey;
  if (!typed) return undefined;
  const refuse = skipEntry(isFromLogin ? "its key in auth.json" : "apiKey");
  if (typeof typed !== "string") return refuse("is not text");
  const lookUp: Env = (name) => {
    const own = recordOf(credential.env)[name];
    return typeof own === "string" ? own : env(name);
  };
  return cleanKey(expand(typed, lookUp, refuse), refuse);
}

/** Resolves a value as pi does, except that a command is never run. */
export function expand(value: string, env: Env, refuse: Refuse): string {
  if (value.trimStart().startsWith("!")) {
    refuse("is a !command, which is never run. Use a $VARIABLE");
  }
  const lookUp = (name: string) =>
    env(name) ?? refuse(`needs ${variableLabel(name)}. Set it`);
  // Older versions of pi take a bare name for a variable, if one is set.
  if (/^[A-Z][A-Z\d_]*$/.test(value)) return bareVariable(value, env) ?? value;
  return value.replace(
    /\$(?:([$!])|\{(\w+)\}|([A-Za-z_]\w*))/g,
    (_, escaped, braced, bare) => escaped ?? lookUp(braced ?? bare),
  );
}

/**
 * Reads a variable whose name may really be the key. The usual message for a
 * missing permission would quote that name, so this gives its own.
 */
function bareVariable(word: string, env: Env): string | undefined {
  try {
    return env(word);
  } catch {
    throw new SkippedEntry(
      "a value may name a variable, and Deno may not read it. Add --allow-env",
    );
  }
}
