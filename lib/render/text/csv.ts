import { plainText } from "../../plain_text.ts";

const FORMULA_START = new RegExp("^(?=\\s*[-=+@＝＋－＠])");

type CsvCell = string | number | null | undefined;

/** A table for `--csv`. */
export interface CsvTable<T> {
  header: string[];
  rows(data: T): CsvCell[][];
}

/** One RFC 4180 record. A missing value is an empty field, never zero. */
export function csvLine(cells: CsvCell[]): string {
  return cells.map(field).join(",") + "\r\n";
}

function field(cell: CsvCell): string {
  if (typeof cell === "number") return decimal(cell);
  // A spreadsheet would run these as formulas. The apostrophe marks text.
  const text = plainText(cell ?? "").replace(FORMULA_START, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Every digit, and `0.0000001` rather than `1e-7`. */
function decimal(value: number): string {
  const [digits, exponent] = String(value).split("e-");
  if (!exponent) return digits!;
  const zeros = "0".repeat(Number(exponent) - 1);
  return `${value < 0 ? "-" : ""}0.${zeros}${digits!.replace(/[-.]/g, "")}`;
}
