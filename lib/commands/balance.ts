import type { Command } from "../cli/command.ts";
import type { Balance } from "../client/zenmux_account.ts";
import { accountsTotal } from "../render/account.ts";
import { renderBalance } from "../render/balance.ts";
import { moneyList } from "../render/text/numbers.ts";
import { runReport } from "../reports/run_report.ts";
import { roundToCents } from "../spending/cents.ts";
import { sum } from "../sums.ts";
import { REPORT, reportOptions } from "./flags/output.ts";

export const command: Command<typeof REPORT> = {
  flags: REPORT,
  examples: ["", "--account work --json"],
  run(flags, io) {
    return runReport(reportOptions(flags), io, {
      ask: (client) => client.balance(),
      render: renderBalance,
      footer: (results, view) => accountsTotal(results, totalOf, view),
    });
  },
};

/** Each currency has a total of its own. */
function totalOf(balances: Balance[]): string {
  const byCurrency = Map.groupBy(balances, ({ currency }) => currency);
  return moneyList([...byCurrency].map(([currency, group]) => ({
    currency,
    amount: sum(group.map((one) => roundToCents(one.total_credits)))!,
  })));
}
