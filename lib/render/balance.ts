import type { Balance } from "../client/zenmux_account.ts";
import { sum } from "../sums.ts";
import { heading, note } from "./layout.ts";
import { money, orNoData } from "./numbers.ts";
import { table } from "./table.ts";
import { paint, type View } from "./view.ts";

export function renderBalance(data: Balance, view: View): string[] {
  const isOverdue = data.total_credits < 0;
  const total = paint(money(data.total_credits), "bold", view);
  return [
    ...table([["", "text"], ["", "number"]], [
      ["Total", isOverdue ? paint(total, "red", view) : total],
      ["Top-up", orNoData(data.top_up_credits, money)],
      ["Bonus", orNoData(data.bonus_credits, money)],
    ], view),
    ...isOverdue
      ? note("OVERDUE: the balance is below zero. Top it up.", view, "red")
      : [],
  ];
}

/** The total of several accounts. It says so when some could not be read. */
export function renderBalanceTotal(
  results: (Balance | null)[],
  view: View,
): string[] {
  if (results.length < 2) return [];
  const read = results.filter((result) => result !== null);
  const count = read.length < results.length
    ? `${read.length} of ${results.length}`
    : read.length;
  const total = orNoData(sum(read.map((one) => one.total_credits)), money);
  return heading(`Total across ${count} accounts: ${total}`, view);
}
