import { openAccounts } from "../accounts/select_accounts.ts";
import { duration, minimums, percentage, windowName } from "../cli/amounts.ts";
import type { Command, Flags, FlagValues } from "../cli/command.ts";
import { UsageError } from "../errors.ts";
import { EXIT, exitCodeOfAccounts } from "../exit_codes.ts";
import { Monitor } from "../monitor/monitor.ts";
import { waitForPoll } from "../monitor/wait_for_poll.ts";
import { jsonText } from "../plain_text.ts";
import {
  dependsOnCredit,
  isOverLimits,
  isPass,
  judge,
  type Limits,
  type Verdict,
} from "../quota/gate.ts";
import { USUAL_WINDOWS } from "../quota/window_names.ts";
import {
  checkJson,
  renderViolations,
  renderWaiting,
  renderWaitReason,
  unpaidNote,
} from "../render/check.ts";
import type { Io } from "../runtime/io.ts";
import { accountOptions, FETCHING, PI } from "./flags/accounts.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";

const FLAGS = {
  max: {
    value: "PERCENT",
    default: "90",
    help: "Fail if a window has reached this percentage",
    parse: percentage,
  },
  window: {
    value: "NAME",
    suggestions: USUAL_WINDOWS,
    help: "Apply --max to this window only, such as 5h or 7d",
    parse: windowName,
  },
  "min-balance": {
    value: "AMOUNT",
    help: "Fail if the balance is under this: 5 (USD), 30CNY or 5,30CNY",
    parse: minimums,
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
  const limits = { max, window, allowPaid: flags["allow-paid"] };
  const isJson = formatOf(flags) === "json";
  const selection = await openAccounts(accountOptions(flags), io);
  const monitor = new Monitor(selection, io, {
    isWaiting: true,
    minBalance,
    needsCredit: (standing) => dependsOnCredit(standing, limits),
  });
  await monitor.refresh();
  const maxWaitMs = flags.wait ? maxWait ?? Infinity : 0;
  const verdicts = await waitForPass(monitor, { limits, maxWaitMs }, io);
  if (flags.wait) io.progress("");

  if (isJson) {
    io.stdout(jsonText(checkJson(verdicts, limits)));
  } else {
    io.print(renderViolations(verdicts, limits, io.view()));
    for (const { standing: { name }, error, unpaid } of verdicts) {
      if (error) io.tell(`${name}: ${error.message}${unpaidNote(unpaid)}`);
    }
  }
  return verdicts.some(isOverLimits)
    ? EXIT.overLimit
    : exitCodeOfAccounts(verdicts);
}

/** Polls until the accounts pass, or until waiting is of no further use. */
async function waitForPass(
  monitor: Monitor,
  { limits, maxWaitMs }: { limits: Limits; maxWaitMs: number },
  io: Io,
): Promise<Verdict[]> {
  const deadline = io.steady() + maxWaitMs;
  let told: string[] = [];
  while (true) {
    const verdicts = monitor.standings().map((standing) =>
      judge(standing, limits)
    );
    const failing = verdicts.filter((verdict) => !isPass(verdict));
    const isHopeless = failing.some(({ error }) => error && !error.isTransient);
    const limitMs = deadline - io.steady();
    if (failing.length === 0 || isHopeless || limitMs <= 0) return verdicts;

    await waitForPoll(monitor, {
      awaited: failing.map((one) => ({ ...one, now: one.standing.now })),
      limitMs,
      onTick(times) {
        const columns = io.terminal("stderr")?.columns ?? 80;
        if (io.progress(renderWaiting(failing, times, columns))) return;
        // Without a terminal, each reason is printed when it changes.
        const lines = failing.map(renderWaitReason);
        for (const line of lines) if (!told.includes(line)) io.tell(line);
        told = lines;
      },
    }, io);
  }
}
