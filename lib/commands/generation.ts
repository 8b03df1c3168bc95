import type { Command } from "../cli/command.ts";
import { renderGeneration } from "../render/generation.ts";
import { runReport } from "../reports/run_report.ts";
import { REPORT, reportOptions } from "./flags/output.ts";

export const command: Command<typeof REPORT> = {
  about: "The accounts are tried in order, until one knows the id.",
  operand: {
    name: "ID",
    hint: "Ids come from a reply's x-generation-id header, or its " +
      "generationId field",
  },
  flags: REPORT,
  examples: ["5f3c9a1e7b2d4c6f8a0e1d3b5c7f9a2e"],
  run(flags, io, id) {
    return runReport(reportOptions(flags), io, {
      scope: "any",
      ask: (client) => client.generation(id),
      render: renderGeneration,
    });
  },
};
