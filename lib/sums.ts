/** Arithmetic over figures that may be missing. */

/** Adds what is known, without the noise of binary fractions. */
export function sum(values: (number | null)[]): number | null {
  const known = values.filter((value) => value !== null);
  if (known.length <= 1) return known[0] ?? null;
  const total = known.reduce((a, b) => a + b);
  return Number.isInteger(total) ? total : Number(total.toPrecision(15));
}

/** The largest of the known values, and at least zero. */
export function peak(values: (number | null)[]): number {
  return values.reduce<number>((most, value) => Math.max(most, value ?? 0), 0);
}

/**
 * A part of a whole, or `null` when either is missing. If the whole is 0, so is
 * the share.
 */
export function share(
  part: number | null,
  whole: number | null,
): number | null {
  if (part === null || whole === null) return null;
  return whole === 0 ? 0 : part / whole;
}
