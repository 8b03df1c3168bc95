/** The heading, the error and the total around each account's block. */
import { sum } from "../sums.ts";
import { hanging, heading, truncate } from "./text/layout.ts";
import { orNoData } from "./text/numbers.ts";
import { paint, type View } from "./text/view.ts";

export function accountHeader(name: string, view: View): string {
  const fitted = truncate(name, (view.columns ?? Infinity) - 8);
  return paint(`━━━ ${fitted} ━━━`, "bold", view);
}

export function accountFailure(message: string, view: View): string[] {
  return hanging("", `Error: ${message}`, view)
    .map((line) => paint(line, "red", view));
}

/** The total of several accounts. It says so when some could not be read. */
export function accountsTotal<T>(
  results: (T | null)[],
  { valueOf, format }: {
    valueOf(data: T): number | null;
    format(value: number): string;
  },
  view: View,
): string[] {
  if (results.length < 2) return [];
  const read = results.filter((result) => result !== null);
  const count = read.length < results.length
    ? `${read.length} of ${results.length}`
    : read.length;
  const total = orNoData(sum(read.map(valueOf)), format);
  return heading(`Total across ${count} accounts: ${total}`, view);
}
