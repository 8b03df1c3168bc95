import type { Balance } from "../client/zenmux_account.ts";
import { note } from "./text/layout.ts";
import { moneyList, orNoData } from "./text/numbers.ts";
import { table } from "./text/table.ts";
import { paint, type View } from "./text/view.ts";

export function renderBalance(data: Balance, view: View): string[] {
  const money = (amount: number) =>
    moneyList([{ amount, currency: data.currency }]);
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
