import { openAccounts } from "../accounts/select_accounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import { EXIT, exitCodeOfAccounts } from "../exit_codes.ts";
import { openLog } from "../monitor/log_status.ts";
import { Monitor } from "../monitor/monitor.ts";
import { jsonText } from "../plain_text.ts";
import { statusDocument } from "../quota/status_document.ts";
import { renderPrometheus } from "../render/prometheus.ts";
import { renderStatus } from "../render/status.ts";
import type { Io } from "../runtime/io.ts";
import { ACCOUNT, accountOptions, FETCHING, PI } from "./flags/accounts.ts";
import { AS_JSON, formatOf, LOGGING, shouldLog } from "./flags/output.ts";

const FLAGS = {
  ...AS_JSON,
  format: { ...AS_JSON.format, choices: ["text", "json", "prometheus"] },
  ...PI,
  ...LOGGING,
  // The users of the tool token-monitor type these two.
  provider: {
    value: "NAME",
    repeat: true,
    help: "The same as --account",
    parse: ACCOUNT.account.parse,
  },
  summary: { help: "The same as --no-log" },
  ...FETCHING,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about:
    "Reading an Anthropic-compatible account is a real request. It costs " +
    "a few tokens, and starts a 5-hour window if none is running.",
  flags: FLAGS,
  examples: ["", "--pi --json", "--log --format prometheus"],
  run,
};

async function run(flags: FlagValues<typeof FLAGS>, io: Io): Promise<number> {
  const format = formatOf(flags);
  const names = [...flags.account, ...flags.provider];
  const selection = await openAccounts({ ...accountOptions(flags), names }, io);
  const isLogged = !flags.summary && shouldLog(flags, selection.config);
  const log = isLogged ? openLog(io) : null;
  const monitor = new Monitor(selection, io, { showsCredit: true });
  await monitor.refresh();

  const standings = monitor.standings();
  // The log comes first, so that a failure of stdout cannot lose its record.
  const problem = log?.(standings);
  if (problem) io.tell(problem.message);
  if (format === "json") {
    io.stdout(jsonText(statusDocument(standings, io.now())));
  } else if (format === "prometheus") {
    io.print(renderPrometheus(standings));
  } else {
    io.print(renderStatus(standings, io.view()));
  }

  if (problem) return EXIT.other;
  return exitCodeOfAccounts(standings.map((one) => ({ error: one.failure })));
}
