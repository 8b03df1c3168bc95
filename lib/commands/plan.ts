import type { Command } from "../cli/command.ts";
import { errorJson } from "../errors.ts";
import { planJson, renderPlan } from "../render/plan.ts";
import { combinedReply } from "../reports/report.ts";
import { runReport } from "../reports/run_report.ts";
import { askPlan } from "../spending/plan.ts";
import { REPORT, reportOptions } from "./flags/output.ts";

export const command: Command<typeof REPORT> = {
  about: "The figures for the billing cycle are estimates, and never affect " +
    "`status` or `check`. The figures for the week are exact.",
  flags: REPORT,
  examples: ["", "--account work --json"],
  run(flags, io) {
    return runReport(reportOptions(flags), io, {
      ask: async (client, throttle, account) =>
        combinedReply(await askPlan(client, throttle, { account, clock: io })),
      render: renderPlan,
      partialError: ({ error }) => error,
      document: (results) => ({
        accounts: results.map(({ name, data, error }) => ({
          name,
          error: error ?? errorJson(data?.error ?? null),
          ...planJson(data),
        })),
      }),
    });
  },
};
