export const MAX_DEPTH = 100;

/**
 * Parses JSON, but refuses deep nesting. `JSON.parse` takes any depth, and
 * `String` or `JSON.stringify` would later run out of stack on the result.
 */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (isTooDeep(value)) {
    throw new SyntaxError(`It is nested more than ${MAX_DEPTH} levels deep`);
  }
  return value;
}

export function isTooDeep(value: unknown, levels = MAX_DEPTH): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 ||
    Object.values(value).some((child) => isTooDeep(child, levels - 1));
}

/** Whether the value is an object with named fields, and not a list. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The fields of a value from outside. Anything but an object has none. */
export function recordOf(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}

/** The items of a value from outside. Anything but a list has none. */
export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** The text of a value from outside. Anything but a string has none. */
export function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

export function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) &&
    value.every((item) => typeof item === "string");
}
