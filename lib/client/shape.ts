/**
 * Small checkers that turn parsed JSON into typed values, or say what is wrong
 * with it.
 */
import { isRecord } from "../json.ts";
import { serverText } from "../plain_text.ts";

/** Gives the typed value. `path` says where in the reply it stands. */
export type Shape<T> = (value: unknown, path: string) => T;

type Shapes<T> = { [K in keyof T]-?: Shape<T[K]> };

/** A reply is not what the API documents. */
export class ShapeError extends Error {}

function mismatch(value: unknown, path: string, expected: string): never {
  const problem = value === undefined ? "is missing" : `is not ${expected}`;
  throw new ShapeError(`${path} ${problem}`);
}

/** A finite number, which the API often sends as a decimal string. */
export function number(value: unknown, path: string): number {
  const isDecimal = typeof value === "string" &&
    /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i.test(value);
  const result = isDecimal ? Number(value) : value;
  return Number.isFinite(result)
    ? result as number
    : mismatch(value, path, "a number");
}

/** A number of at least zero, where 1 is the whole. It may pass 1. */
export function fraction(value: unknown, path: string): number {
  const result = number(value, path);
  return result >= 0 ? result : mismatch(value, path, "a fraction");
}

/** Text, made short and safe to print. Ids sometimes come as numbers. */
export function text(value: unknown, path: string): string {
  return typeof value === "string" || typeof value === "number"
    ? serverText(String(value))
    : mismatch(value, path, "text");
}

export function boolean(value: unknown, path: string): boolean {
  return typeof value === "boolean" ? value : mismatch(value, path, "boolean");
}

/** An ISO 4217 code, such as `USD`. */
export function currency(value: unknown, path: string): string {
  const code = text(value, path).toUpperCase();
  return /^[A-Z]{3}$/.test(code) ? code : mismatch(value, path, "a currency");
}

/** An ISO 8601 date or time, as it was sent. */
export function time(value: unknown, path: string): string {
  const result = text(value, path);
  return /^\d{4}-\d\d-\d\d/.test(result) && !Number.isNaN(Date.parse(result))
    ? result
    : mismatch(value, path, "a date");
}

/** A time in epoch milliseconds. Zero stands for no time. */
export function epochTime(value: unknown, path: string): number | null {
  const result = number(value ?? 0, path);
  if (result === 0) return null;
  // A time in seconds, or in microseconds, is outside this range.
  return result > 1e12 && result < 1e13
    ? result
    : mismatch(value, path, "a time in milliseconds");
}

/** `null` where the value is absent, null or empty: no data, not zero. */
export function optional<T>(shape: Shape<T>): Shape<T | null> {
  return (value, path) => (value ?? "") === "" ? null : shape(value, path);
}

/** A list. One that is absent or null is empty. */
export function list<T>(shape: Shape<T>): Shape<T[]> {
  return (value, path) => {
    const items = value ?? [];
    if (!Array.isArray(items)) mismatch(value, path, "a list");
    return items.map((item, index) => shape(item, `${path}[${index}]`));
  };
}

/** An object with fields of any kind. */
export function anyObject(
  value: unknown,
  path: string,
): Record<string, unknown> {
  return isRecord(value) ? value : mismatch(value, path, "an object");
}

/**
 * An object with these fields. Others are dropped, since the API adds fields
 * without notice.
 */
export function object<T>(shapes: Shapes<T>): Shape<T> {
  return (value, path) => {
    const source = anyObject(value, path);
    return Object.fromEntries(
      Object.entries<Shape<unknown>>(shapes)
        .map(([key, shape]) => [key, shape(source[key], `${path}.${key}`)]),
    ) as T;
  };
}

/**
 * An object whose fields may all be empty, and which may itself be null. So
 * that a foreign reply does not pass for an empty one, an object with any
 * fields must have one of the `expectedFields`.
 */
export function sparse<T>(
  expectedFields: (keyof T & string)[],
  shapes: Shapes<T>,
): Shape<T> {
  return (value, path) => {
    const source = anyObject(value ?? {}, path);
    const keys = Object.keys(source);
    if (keys.length > 0 && !expectedFields.some((key) => keys.includes(key))) {
      mismatch(undefined, `${path}.${expectedFields[0]}`, "there");
    }
    return object(shapes)(source, path);
  };
}

export const maybeNumber: Shape<number | null> = optional(number);
export const maybeText: Shape<string | null> = optional(text);
export const maybeTime: Shape<string | null> = optional(time);
