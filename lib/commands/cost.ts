import type { Command } from "../cli/command.ts";
import { runSpending } from "../reports/run_spending.ts";
import { SPENDING, spendingOptions } from "./flags/usage.ts";

export const command: Command<typeof SPENDING> = {
  flags: SPENDING,
  examples: [
    "",
    "--since 7d",
    "--since 90d --by week",
    "--month last --by key",
    "--from 2026-08-01 --by month,key",
    "--day today --csv",
  ],
  run(flags, io) {
    return runSpending("cost", spendingOptions(flags, io.now()), io);
  },
};
