import { openAccounts } from "../accounts/select_accounts.ts";
import { dollars, duration, percentage } from "../cli/amounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import type { Io } from "../cli/output.ts";
import { UsageError } from "../errors.ts";
import { EXIT, exitCodeOfAccounts } from "../exit_codes.ts";
import { Monitor } from "../monitor/monitor.ts";
import { waitForRoom } from "../monitor/wait_for_room.ts";
import { jsonText } from "../plain_text.ts";
import { isOverLimits, judge, needsCredit } from "../quota/gate.ts";
import {
  checkJson,
  renderViolations,
  renderWaiting,
  renderWaitReason,
  unpaidNote,
} from "../render/check.ts";
import { accountOptions, FETCHING, PI } from "./flags/accounts.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";

const FLAGS = {
  max: {
    value: "PERCENT",
    default: "90",
    help: "Fail if a window has reached this percentage",
    parse: percentage,
  },
  window: { choices: ["5h", "7d"], help: "Apply --max to this window only" },
  "min-balance": {
    value: "USD",
    help: "Fail if the balance is under this amount",
    parse: dollars,
  },
  "allow-paid": { help: "Pass an account that can go on with paid credit" },
  wait: { help: "Wait until the check passes" },
  "max-wait": {
    value: "DURATION",
    help: "Give up waiting after this long",
    parse: duration("0s"),
  },
  ...PI,
  ...FETCHING,
  ...AS_JSON,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "An account that cannot be read, or that reports no quota, fails.",
  flags: FLAGS,
  examples: [
    "&& run-the-batch",
    "--max 80 --window 5h",
    "--wait --max-wait 2h",
  ],
  run,
};

async function run(flags: FlagValues<typeof FLAGS>, io: Io): Promise<number> {
  const { max, window, "min-balance": minBalance, "max-wait": maxWait } = flags;
  if (maxWait !== undefined && !flags.wait) {
    throw new UsageError("--max-wait needs --wait", "Add it");
  }
  const limits = { max, window, minBalance, allowPaid: flags["allow-paid"] };
  const isJson = formatOf(flags) === "json";
  const selection = await openAccounts(accountOptions(flags), io);
  const monitor = new Monitor(selection, io, {
    isWaiting: true,
    needsCredit: (status) => needsCredit(status, limits),
  });
  await monitor.refresh();
  let told: string[] = [];
  const verdicts = await waitForRoom(monitor, {
    judge: (status) => judge(status, limits),
    isPermanent: ({ error }) => error?.isTransient === false,
    maxWaitMs: flags.wait ? maxWait ?? Infinity : 0,
    onTick(failing, times) {
      const columns = io.terminal("stderr")?.columns ?? 80;
      if (io.progress(renderWaiting(failing, times, columns))) return;
      // Without a terminal, each reason is printed when it changes.
      const lines = failing.map(renderWaitReason);
      for (const line of lines) if (!told.includes(line)) io.tell(line);
      told = lines;
    },
  }, io);
  if (flags.wait) io.progress("");

  if (isJson) {
    io.stdout(jsonText(checkJson(verdicts, limits)));
  } else {
    io.print(renderViolations(verdicts, limits, io.view()));
    for (const { name, error, unpaid } of verdicts) {
      if (error) io.tell(`${name}: ${error.message}${unpaidNote(unpaid)}`);
    }
  }
  return verdicts.some(isOverLimits)
    ? EXIT.overLimit
    : exitCodeOfAccounts(verdicts);
}
