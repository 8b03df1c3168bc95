/** Percentages and money as people type them. */
import { UsageError } from "../errors.ts";

function amount(text: string): number {
  return Number(text.trim().match(/^\$?(-?\d*\.?\d+)%?$/)?.[1]);
}

export function percentage(text: string, name: string): number {
  const value = amount(text);
  if (value > 0 && value <= 100) return value;
  throw new UsageError(
    `--${name} cannot be "${text}"`,
    "Give a percentage above 0, up to 100",
  );
}

export function dollars(text: string, name: string): number {
  const value = amount(text);
  if (!Number.isNaN(value)) return value;
  throw new UsageError(`--${name} cannot be "${text}"`, "Give USD, like 2.50");
}
