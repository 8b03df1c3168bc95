/** Rounds amounts of money, so that they add up as they are shown. */
import { sum } from "../sums.ts";

const CENT = 0.01;
/** More than the error of a binary fraction: 0.29 * 100 is just under 29. */
const NOISE = 1e-7;

/** An amount under one cent is shown with its digits, so it stays as it is. */
export function roundToCents(amount: number): number {
  return Math.abs(amount) < CENT ? amount : Math.round(amount * 100) / 100;
}

/** An amount, and the part of it that was charged. */
interface Cost {
  value: number | null;
  charged?: number | null;
}

/** Subtracts without the noise of binary fractions. */
export function difference(amount: number, other: number): number {
  return Number((amount - other).toFixed(9));
}

/** What a plan covered of a cost. */
export function coveredOf({ value, charged }: Cost): number | null {
  if (value === null || typeof charged !== "number") return null;
  return difference(value, charged);
}

/**
 * Rounds the parts of a total that is already rounded. Each part is rounded
 * down, and the cents that are then missing go to the parts that lost the most.
 */
export function roundParts(
  parts: (number | null)[],
  total: number,
): (number | null)[] {
  const rounded = parts.map((part) =>
    part === null || part < CENT ? part : Math.floor(part * 100 + NOISE) / 100
  );
  const missingCents = Math.round((total - (sum(rounded) ?? 0)) * 100);
  const losses = parts
    .map((part, index) => ({
      index,
      loss: (part ?? 0) - (rounded[index] ?? 0),
    }))
    .filter(({ loss }) => loss > NOISE)
    .sort((a, b) => b.loss - a.loss);
  for (const { index } of losses.slice(0, Math.max(0, missingCents))) {
    rounded[index] = roundToCents(rounded[index]! + CENT);
  }
  return rounded;
}

/**
 * Rounds the rows of a cost that is already rounded. What was charged and what
 * a plan covered are rounded apart, so that no row's charges exceed its cost.
 */
export function roundRows<Row extends Cost>(rows: Row[], whole: Cost): Row[] {
  if (typeof whole.charged !== "number") return rows;
  const charged = roundParts(
    rows.map((row) => row.charged ?? null),
    whole.charged,
  );
  const covered = roundParts(rows.map(coveredOf), coveredOf(whole) ?? 0);
  return rows.map((row, index) =>
    row.value === null ? row : {
      ...row,
      value: sum([charged[index]!, covered[index]!]),
      charged: charged[index],
    }
  );
}
