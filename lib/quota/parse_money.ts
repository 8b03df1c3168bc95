/** Money as people type it, in a flag or in the config. */
import type { Refuse } from "../errors.ts";
import type { Money } from "./reading.ts";

/** The currencies that people write without their code, also in Chinese. */
const CURRENCIES: [code: string, spellings: RegExp][] = [
  ["USD", /^(|\$|US\$|(US )?DOLLARS?|\u7f8e\u5143)$/],
  ["CNY", /^(\u00a5|RMB|YUAN|\u5143)$/],
];

const NUMBER = /^-?((0|[1-9]\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?|\.\d+)$/;

/** In many countries, `1.000` is a thousand. */
const AMBIGUOUS = /^[1-9]\d{0,2}\.\d{3}$/;

/**
 * Reads `2.50`, `$1,200`, `10 USD`, `30CNY` or `¥30`. A bare number is dollars.
 * Gives `null` if the text is no amount, and refuses an ambiguous one.
 */
export function parseMoney(typed: string, refuse: Refuse): Money | null {
  const text = typed.normalize("NFKC").toUpperCase();
  const [, before = "", digits = "", after = ""] =
    text.match(/^([^\d.,-]*)([\d.,-]+)([^\d.,-]*)$/) ?? [];
  const [first, second = first] = [before.trim(), after.trim()]
    .filter((spelling) => spelling !== "");
  const currency = currencyOf(first);
  const amount = Number(digits.replaceAll(",", ""));
  if (!currency || currency !== currencyOf(second)) return null;
  if (!NUMBER.test(digits) || !Number.isFinite(amount)) return null;
  if (AMBIGUOUS.test(digits)) {
    refuse(
      "is ambiguous, since its dot may separate thousands",
      `Write ${digits.replace(".", "")} or ${amount.toFixed(2)}`,
    );
  }
  return { amount, currency };
}

function currencyOf(spelling = ""): string | undefined {
  const [code] = CURRENCIES.find(([, known]) => known.test(spelling)) ?? [];
  return code ?? spelling.match(/^[A-Z]{3}$/)?.[0];
}

/** Reads `5` or `5,30CNY`: one amount for each currency, between commas. */
export function parseMinimums(typed: string, refuse: Refuse): Money[] {
  const parts = typed.normalize("NFKC").split(",");
  const amounts = parts.flatMap((part) => parseMoney(part, refuse) ?? []);
  const currencies = new Set(amounts.map(({ currency }) => currency));
  const isList = currencies.size === parts.length;
  // A comma can also separate the thousands of one amount.
  const single = parts.length > 1 ? parseMoney(typed, refuse) : null;
  if (single && isList) {
    refuse(
      "is ambiguous, since its comma may separate thousands",
      "Write it like 1200CNY or 1USD,200CNY",
    );
  }
  if (single) return [single];
  if (isList) return amounts;
  return refuse(
    "must be one amount for each currency",
    "Write it like 2.50, 30CNY or 5USD,30CNY",
  );
}
