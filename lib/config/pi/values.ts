/** The values in pi's files, and why an entry is left out. */
import type { Refuse } from "../../errors.ts";
import type { Env } from "../paths.ts";
import { variableLabel } from "../references.ts";

/** Why one entry is left out. The others are still imported. */
export class SkippedEntry extends Error {}

export function skipEntry(field: string): Refuse {
  return (...words) => {
    throw new SkippedEntry(`${field} ${words.join(". ")}`);
  };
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
