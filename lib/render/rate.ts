import { adviceToRun } from "../advice.ts";
import type { FlowRate } from "../client/zenmux_account.ts";
import { note } from "./text/layout.ts";
import { exactMoney } from "./text/numbers.ts";
import { table } from "./text/table.ts";
import type { View } from "./text/view.ts";

export function renderRate(data: FlowRate, view: View): string[] {
  const { base_usd_per_flow: base, effective_usd_per_flow: effective } = data;
  // This reply does not say whether an account is flagged.
  const difference = effective > base
    ? note("A Flow is worth more to this account than the base rate.", view)
    : note(
      adviceToRun(
        "The effective rate differs: it is below the base rate. For the account's status",
        "zenmux-usage",
      ),
      view,
      "yellow",
    );
  return [
    ...table([["", "text"], ["", "text"]], [
      ["Base", `${exactMoney(base)} per Flow`],
      ["Effective", `${exactMoney(effective)} per Flow`],
    ], view),
    ...base === effective ? [] : difference,
  ];
}
