import type { Command } from "../cli/command.ts";
import { renderRate } from "../render/rate.ts";
import { runReport } from "../reports/run_report.ts";
import { REPORT, reportOptions } from "./flags/output.ts";

export const command: Command<typeof REPORT> = {
  flags: REPORT,
  examples: ["", "--account work --json"],
  run(flags, io) {
    return runReport(reportOptions(flags), io, {
      ask: (client) => client.flowRate(),
      render: renderRate,
    });
  },
};
