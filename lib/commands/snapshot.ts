import type { Command } from "../cli/command.ts";
import { presentStatus } from "../quota/account_status.ts";
import { readZenMux } from "../readers/zenmux.ts";
import { renderSnapshot } from "../render/snapshot.ts";
import { runReport } from "../reports/run_report.ts";
import { REPORT, reportOptions } from "./flags/output.ts";

export const command: Command<typeof REPORT> = {
  about: "Accounts come from ~/.config/zenmux-usage/config.yaml or, without " +
    "that file, from the key in ZENMUX_MANAGEMENT_API_KEY.",
  flags: REPORT,
  examples: ["", "--account work --json", "--parallel --timeout 2s"],
  run(flags, io) {
    return runReport(reportOptions(flags), io, {
      ask: (client) => client.subscription(),
      render(data, view, { account, warnAt, now }) {
        const reading = readZenMux(data, now, account.extraUsage);
        const status = presentStatus(account, reading, warnAt);
        return renderSnapshot(data, status, view);
      },
    });
  },
};
