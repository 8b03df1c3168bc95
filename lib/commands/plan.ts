import type { Command, Given } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { errorJson } from "../errors.ts";
import { renderPlan } from "../render/plan.ts";
import { composed } from "../reports/report.ts";
import { runReport } from "../reports/run_report.ts";
import { askPlan, planJson } from "../spending/plan.ts";
import { REPORT, reportOptions } from "./flags/report.ts";

export const command: Command<typeof REPORT> = {
  about: "The cycle's figures are estimates from the reference prices of " +
    "`cost`, and never affect severity or `check`. The week's are exact.",
  flags: REPORT,
  examples: ["", "--account work --json"],
  run,
};

function run(flags: Given<typeof REPORT>, io: Io): Promise<number> {
  return runReport(reportOptions(flags), io, {
    ask: async (client, turn) => composed(await askPlan(client, turn, io.now)),
    render: renderPlan,
    gap: ({ error }) => error,
    document: (results) => ({
      accounts: results.map(({ name, data, error }) => ({
        name,
        error: error ?? errorJson(data!.error),
        ...planJson(data),
      })),
    }),
  });
}
