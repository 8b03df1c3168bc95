/** The title in the menu bar. macOS hides an item that is too wide. */
import { peak } from "../sums.ts";
import type { LineStyle } from "./line.ts";
import {
  type LineItem,
  pauseText,
  piecesOf,
  plainLine,
  severityOf,
  shortError,
  usePieces,
  windowPieces,
  worstOf,
} from "./line_pieces.ts";
import { creditText } from "./phrases.ts";
import { truncate, widthOf } from "./text/layout.ts";

const MAX_WIDTH = 30;
/** A name keeps this many columns, however long the rest is. */
const NAME_WIDTH = 6;

/** The line of the account in the worst state, shortened if it does not fit. */
export function menuTitle(
  items: LineItem[],
  { template, toCharset }: LineStyle,
): string {
  const item = worstItem(items);
  const line = toCharset(plainLine(piecesOf(item, template)));
  const usesTemplate = template && !("problem" in item);
  if (usesTemplate || widthOf(line) <= MAX_WIDTH) return line;

  const fact = toCharset(mainFact(item));
  const nameWidth = Math.max(NAME_WIDTH, MAX_WIDTH - widthOf(fact) - 1);
  return truncate(`${truncate(item.name, nameWidth)} ${fact}`, MAX_WIDTH);
}

/** Of equal severities, a pause comes first, and then the fullest window. */
function worstItem(items: LineItem[]): LineItem {
  const worst = worstOf(items);
  const urgency = (item: LineItem) => {
    if ("problem" in item) return 0;
    if (item.pause) return Infinity;
    return peak(item.windows.map(({ usedRatio }) => usedRatio));
  };
  return items.filter((item) => severityOf(item) === worst)
    .reduce((first, item) => urgency(item) > urgency(first) ? item : first);
}

/** The one thing that matters most about the item. */
function mainFact(item: LineItem): string {
  if ("problem" in item) return item.problem;
  const { error, severity, reason, cause, binding, windows } = item;
  if (item.pause) return pauseText(item);

  if (error && severity !== "critical") return shortError(error);
  const credit = creditText(item);
  // Without a plan the severity is unknown, and the credit says more than that.
  const hasOnlyCredit = credit && severity === "unknown" &&
    windows.length === 0;
  if (severity !== "ok" && !cause && !hasOnlyCredit) return reason;
  const window = cause ?? binding ?? windows[0];
  const { isStale } = window ?? item.credit ?? item;
  if (!isStale) return window ? plainLine(windowPieces(window, item)) : credit;
  // The mark of old data takes the place of the countdown.
  return `${window ? plainLine(usePieces(window)) : credit} (old)`;
}
