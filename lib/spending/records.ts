/** The figures of `cost` and `tokens` for CSV and JSON, without rounding. */
import { totalsByLabel, totalsByTime } from "./breakdown.ts";
import { keyNameOf } from "./key_names.ts";
import type { By, Metric, Spending, Total } from "./spending.ts";

type Cell = string | number | null;

const VALUE_FIELDS = { cost: "cost_usd", tokens: "tokens" };

/** The names of the cells that {@linkcode rowsOf} gives. */
export function fieldsOf({ step, dimension }: By, metric: Metric): string[] {
  return [
    ...step ? [step] : [],
    ...dimension ? [dimension] : [],
    VALUE_FIELDS[metric],
    "requests",
    ...metric === "cost" ? ["charged_usd"] : [],
    ...dimension === "key" ? ["key_name"] : [],
  ];
}

interface RowOptions {
  by: By;
  metric: Metric;
  /** The period's first day. */
  from?: string;
}

/** A row for each time, for each label, or for each pair of the two. */
export function rowsOf(
  spending: Spending,
  { by: { step, dimension }, metric, from }: RowOptions,
): Cell[][] {
  const cells = ({ label, value, requests, charged = null }: Total) => [
    label,
    value,
    requests,
    ...metric === "cost" ? [charged] : [],
    ...dimension === "key" ? [keyNameOf(label, spending)] : [],
  ];
  if (!step) return totalsByLabel(spending.items[dimension!]).map(cells);
  return totalsByTime(spending, { step, dimension }, from).flatMap((time) =>
    time.parts?.map((part) => [time.label, ...cells(part)]) ?? [cells(time)]
  );
}

/** The rows as objects, for JSON. */
export function objectsOf(
  spending: Spending,
  options: RowOptions,
): Record<string, Cell>[] {
  const fields = fieldsOf(options.by, options.metric);
  return rowsOf(spending, options).map((cells) =>
    Object.fromEntries(fields.map((field, index) => [field, cells[index]!]))
  );
}
