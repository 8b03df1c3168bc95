import type { FlowRate } from "../client/zenmux_account.ts";
import { note } from "./layout.ts";
import { exactMoney } from "./numbers.ts";
import { table } from "./table.ts";
import type { View } from "./view.ts";

export function renderRate(data: FlowRate, view: View): string[] {
  const { base_usd_per_flow: base, effective_usd_per_flow: effective } = data;
  const difference = "The effective rate differs from the base rate. ZenMux " +
    "adjusts it for an account that it has flagged.";
  return [
    ...table([["", "text"], ["", "text"]], [
      ["Base", `${exactMoney(base)} per Flow`],
      ["Effective", `${exactMoney(effective)} per Flow`],
    ], view),
    ...base === effective ? [] : note(difference, view, "yellow"),
  ];
}
