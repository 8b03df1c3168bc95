/** Numbers as text, without `Intl`, whose first use costs about 20 ms. */
import type { Money } from "../../quota/reading.ts";

export const NO_DATA = "no data";

/** Formats a value that may be missing. Missing is never shown as zero. */
export function orNoData(
  value: number | null | undefined,
  format: (value: number) => string,
): string {
  return typeof value === "number" ? format(value) : NO_DATA;
}

/** `57.2`, `800`: at most this many decimals, and no trailing zeros. */
export function trimmed(value: number, decimals = 2): string {
  return value.toFixed(decimals).replace(/\.0*$|(\.\d*?)0+$/, "$1");
}

/** `1,234`, or `1,234.50` with two decimals. */
export function grouped(value: number, decimals = 0): string {
  return value.toFixed(decimals)
    .replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

/** `1.24B`, `612M`, `950`: three significant digits. */
export function compact(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const tier =
    [1e3, 1e6, 1e9, 1e12].filter((n) => Math.abs(rounded) >= n).length;
  if (tier === 0) return value.toFixed(0);
  const scaled = rounded / 1000 ** tier;
  const digits = Math.abs(scaled) < 100
    ? scaled.toPrecision(3)
    : grouped(scaled);
  return digits + "KMBT"[tier - 1];
}

function dollars(value: number, decimals: number): string {
  const digits = grouped(Math.abs(value), Math.min(decimals, 20))
    .replace(/(\.\d\d\d*?)0+$/, "$1");
  return `${value < 0 ? "-" : ""}$${digits}`;
}

/** The decimals that show this many significant digits, and at least cents. */
function decimalsFor(value: number, digits: number): number {
  const magnitude = value === 0 ? 0 : Math.floor(Math.log10(Math.abs(value)));
  return Math.max(2, digits - 1 - magnitude);
}

/** `$1,234.56`. Less than a cent keeps its digits: `$0.0016`, not `$0.00`. */
export function money(value: number): string {
  return dollars(value, Math.abs(value) < 0.01 ? decimalsFor(value, 2) : 2);
}

/** `$1.50 + 42.10 CNY`. Only dollars have a sign, since `¥` is the yen too. */
export function moneyList(amounts: Money[]): string {
  return amounts.map(({ amount, currency }) =>
    currency === "USD"
      ? money(amount)
      : `${money(amount).replace("$", "")} ${currency}`
  ).join(" + ");
}

/**
 * `$0.03283`: a price or a single request's bill, to six significant digits.
 */
export function exactMoney(value: number): string {
  return dollars(value, decimalsFor(value, 6));
}

/** `7.15%`, from a ratio. */
export function percent(ratio: number, decimals = 1): string {
  return `${(ratio * 100).toFixed(decimals)}%`;
}

/** Like {@linkcode percent}, but 100% is kept for a window that is spent. */
export function usedPercent(ratio: number | null, decimals = 0): string {
  if (ratio === null) return "?";
  const almost = 1 - 10 ** -(decimals + 2);
  return percent(ratio < 1 ? Math.min(ratio, almost) : ratio, decimals);
}

/** `1 reset`, `2 resets`. */
export function plural(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** `1,250 ms`. */
export function milliseconds(value: number): string {
  return `${grouped(value)} ms`;
}

/** `152.3 tok/s`. */
export function throughput(value: number): string {
  return `${grouped(value, 1)} tok/s`;
}

/** What is being counted, and how it reads. */
export interface Metric {
  title: string;
  /** Its column in CSV. */
  field: string;
  format(value: number): string;
}

export const METRICS = {
  requests: { title: "Requests", field: "requests", format: compact },
  tokens: { title: "Tokens", field: "tokens", format: compact },
  cost: { title: "Cost", field: "cost_usd", format: money },
  throughput: {
    title: "Throughput",
    field: "tokens_per_second",
    format: throughput,
  },
  ttft: { title: "First token", field: "ttft_ms", format: milliseconds },
  cache_hit: {
    title: "Cache hits",
    field: "cache_hit_ratio",
    format: (ratio) => percent(ratio, 2),
  },
} satisfies Record<string, Metric>;
