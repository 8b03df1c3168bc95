import { dollars, percentage } from "../cli/amounts.ts";
import type { Command, Flags, Given } from "../cli/command.ts";
import { duration } from "../cli/duration.ts";
import type { Io } from "../cli/output.ts";
import { EXIT, exitCodeOfAccounts, UsageError } from "../errors.ts";
import { Monitor } from "../monitor/monitor.ts";
import { judge, type Verdict } from "../quota/gate.ts";
import { checkJson, renderOffenders, renderWaiting } from "../render/check.ts";
import { jsonText } from "../render/json.ts";
import { openSession } from "../session/open_session.ts";
import { MINUTE, SECOND } from "../time.ts";
import { FETCHING, sessionOptions } from "./flags/accounts.ts";
import { AS_JSON, formatOf } from "./flags/output.ts";

/** A window can be reset early, so a wait does not just sleep until the reset. */
const LOOK_EVERY = 3 * MINUTE;
const RETRY_AFTER = 30 * SECOND;
/** Time for the server to notice that a window has ended. */
const GRACE = 2 * SECOND;

const FLAGS = {
  max: {
    value: "PERCENT",
    default: "90",
    help: "Fail at this use or more",
    parse: percentage,
  },
  window: {
    choices: ["5h", "7d"],
    help: "Apply --max to this window only",
  },
  "min-balance": {
    value: "USD",
    help: "Fail below this much credit",
    parse: dollars,
  },
  wait: { help: "Block until the check passes" },
  "max-wait": {
    value: "DURATION",
    help: "Give up waiting after this long",
    parse: duration("0s"),
  },
  ...FETCHING,
  ...AS_JSON,
} as const satisfies Flags;

export const command: Command<typeof FLAGS> = {
  about: "An account that cannot be read, or has nothing to judge, never " +
    "passes.",
  flags: FLAGS,
  examples: [
    "&& run-the-batch",
    "--max 80 --window 5h",
    "--wait --max-wait 2h",
  ],
  run,
};

async function run(flags: Given<typeof FLAGS>, io: Io): Promise<number> {
  const { max, window, "min-balance": minBalance, "max-wait": maxWait } = flags;
  if (maxWait !== undefined && !flags.wait) {
    throw new UsageError("--max-wait needs --wait", "Add it");
  }
  const limits = { max, window, minBalance };
  const isJson = formatOf(flags) === "json";
  const deadline = flags.wait ? io.now() + (maxWait ?? Infinity) : -Infinity;
  const monitor = new Monitor(
    await openSession(sessionOptions(flags), io),
    io,
    {
      needsCredit: ({ error }) => minBalance !== undefined && !error,
    },
  );
  async function look(): Promise<Verdict[]> {
    await monitor.refresh();
    return monitor.statuses().map((status) => judge(status, limits));
  }

  let verdicts = await look();
  while (isWorthWaiting(verdicts) && io.now() < deadline) {
    const nextLook = Math.min(io.now() + pause(verdicts), deadline);
    await waitUntil(nextLook, verdicts, io);
    verdicts = await look();
  }

  if (isJson) {
    io.stdout(jsonText(checkJson(verdicts, limits)));
  } else {
    io.print(
      renderOffenders(verdicts, limits, io.view()),
    );
    for (const { name, error } of verdicts) {
      if (error) io.tell(`${name}: ${error.message}`);
    }
  }
  return verdicts.some(({ offences }) => offences.length > 0)
    ? EXIT.overLimit
    : exitCodeOfAccounts(verdicts);
}

function isHolding({ offences, error }: Verdict): boolean {
  return offences.length > 0 || error !== null;
}

/** Whether the check fails now, and nothing stands in the way for good. */
function isWorthWaiting(verdicts: Verdict[]): boolean {
  return verdicts.some(isHolding) &&
    verdicts.every(({ error }) => !error || error.isPassing);
}

function pause(verdicts: Verdict[]): number {
  return Math.min(
    LOOK_EVERY,
    ...verdicts.map(({ clearsAt, now, error }) => {
      if (error) return error.kind === "rate_limit" ? MINUTE : RETRY_AFTER;
      if (clearsAt === null) return Infinity;
      return clearsAt > now ? clearsAt - now + GRACE : RETRY_AFTER;
    }),
  );
}

/** Sleeps by the second, so that a machine that was suspended wakes on time. */
async function waitUntil(
  end: number,
  verdicts: Verdict[],
  io: Io,
): Promise<void> {
  const start = io.now();
  const holding = verdicts.filter(isHolding);
  const show = (text: (columns: number) => string) => {
    const size = io.env("TERM") !== "dumb" && io.terminal("stderr");
    if (size) io.stderr(`\r${text(size.columns)}\x1b[K`);
  };
  for (let now = start; now < end; now = io.now()) {
    const times = { waitedMs: now - start, nextLookMs: end - now };
    show((columns) => renderWaiting(holding, times, columns));
    await io.sleep(Math.min(SECOND, end - now));
  }
  show(() => "");
}
