/** Rounds amounts of money, so that they add up as they are shown. */

const CENT = 0.01;

/** An amount under one cent is shown with its digits, so it stays as it is. */
export function roundToCents(amount: number): number {
  return Math.abs(amount) < CENT ? amount : Math.round(amount * 100) / 100;
}
