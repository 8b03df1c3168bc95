/** Percentages and money as people type them. */
import { UsageError } from "../errors.ts";

function amount(text: string): number {
  return Number(text.trim().match(/^\$?(-?(?:\d*\.)?\d+)%?$/)?.[1]);
}

export function percentage(
  text: string,
  name: string,
  warn: (message: string) => void,
): number {
  const value = amount(text);
  if (value > 0 && value < 1 && !text.includes("%")) {
    const meant = Number((value * 100).toPrecision(12));
    warn(
      `--${name} ${value} is ${value}%. For ${meant}%, write --${name} ${meant}`,
    );
  }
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
