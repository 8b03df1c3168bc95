import type { Command } from "../cli/command.ts";
import { runSpending } from "../reports/run_spending.ts";
import { SPENDING, spendingOptions } from "./flags/usage.ts";

export const command: Command<typeof SPENDING> = {
  flags: SPENDING,
  examples: ["--day today", "--by provider --model openai/gpt-5"],
  run(flags, io) {
    return runSpending("tokens", spendingOptions(flags, io.now()), io);
  },
};
