import type { Command } from "../cli/command.ts";
import { runSpending } from "../reports/run_spending.ts";
import { SPENDING, spendingOptions } from "./flags/usage.ts";

export const command: Command<typeof SPENDING> = {
  flags: SPENDING,
  examples: [
    "",
    "--since 7d",
    "--month last --by key",
    "--since 90d --by month,key",
    "--day today --csv",
  ],
  run(flags, io) {
    return runSpending("cost", spendingOptions(flags, io.now()), io);
  },
};
