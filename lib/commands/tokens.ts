import type { Command, Given } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { runSpending } from "../reports/run_spending.ts";
import { SPENDING, spendingOptions } from "./flags/usage.ts";

export const command: Command<typeof SPENDING> = {
  flags: SPENDING,
  examples: ["--day today", "--by provider --model openai/gpt-5"],
  run,
};

function run(flags: Given<typeof SPENDING>, io: Io): Promise<number> {
  return runSpending(
    { ...spendingOptions(flags, io.now()), metric: "tokens" },
    io,
  );
}
