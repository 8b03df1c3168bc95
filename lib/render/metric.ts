import { compact, money } from "./text/numbers.ts";

/** What is being counted, and how it reads. */
export interface Metric {
  title: string;
  /** Its column in CSV. */
  field: string;
  format(value: number): string;
}

export const METRICS: Record<"tokens" | "cost" | "requests", Metric> = {
  requests: { title: "Requests", field: "requests", format: compact },
  tokens: { title: "Tokens", field: "tokens", format: compact },
  cost: { title: "Cost", field: "cost_usd", format: money },
};
