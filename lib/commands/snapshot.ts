import { adviceToRun } from "../advice.ts";
import { argumentsOf, type Command } from "../cli/command.ts";
import { Monitor } from "../monitor/monitor.ts";
import { commandToPaste } from "../plain_text.ts";
import { renderSnapshot } from "../render/snapshot.ts";
import { combinedReply } from "../reports/report.ts";
import { runReport } from "../reports/run_report.ts";
import type { Io } from "../runtime/io.ts";
import { SOURCE } from "./flags/accounts.ts";
import { REPORT, reportOptions } from "./flags/output.ts";

export const command: Command<typeof REPORT> = {
  about: "Accounts come from ~/.config/zenmux-usage/config.yaml or, without " +
    "that file, from the key in ZENMUX_MANAGEMENT_API_KEY.",
  flags: REPORT,
  examples: ["", "--account work --json", "--parallel --timeout 2s"],
  run(flags, io) {
    const options = reportOptions(flags);
    if (options.format === "json") {
      // The JSON is ZenMux's own reply, so it takes no other request.
      return runReport(options, io, {
        ask: (client) => client.subscription(),
        render: () => [],
      });
    }
    const transport = { timeoutMs: options.timeoutMs, fetch: io.fetch };
    return runReport(options, io, {
      async ask(_client, _throttle, account) {
        // The bars have bands of their own, so the warning levels do not count.
        const selection = {
          accounts: [account],
          warnAt: {},
          transport,
          concurrency: 1,
        };
        const monitor = new Monitor(selection, io, { showsCredit: true });
        await monitor.refresh();
        return combinedReply(monitor.standingOf(account));
      },
      render: renderSnapshot,
      leftOutNotice: (names) => leftOutNotice(names, io),
      partialError: ({ failure }) => failure,
    });
  },
};

/** Names the accounts, and the command that reads them from the same config. */
function leftOutNotice(names: string[], { typedFlags }: Io): string {
  const { config, "base-url": baseUrl } = SOURCE;
  const given = argumentsOf(typedFlags, { config, "base-url": baseUrl });
  const words = ["zenmux-usage", "status", ...[...given.values()].flat()];
  const lead = `Not shown: ${names.join(", ")}. For all accounts`;
  return adviceToRun(lead, commandToPaste(words)).message;
}
