import type { Context } from "../context.ts";
import { EXIT, exitCodeOfAccounts, UsageError } from "../errors.ts";
import type { Limits, Verdict } from "../quota/gate.ts";
import { MINUTE, SECOND } from "../quota/reading.ts";
import { isPassing } from "../quota/track.ts";
import { checkJson, renderOffenders, renderWaiting } from "../render/check.ts";
import { jsonText } from "../render/json.ts";
import { durationFlag } from "./shared/duration.ts";
import { Gatekeeper } from "./shared/gatekeeper.ts";
import type { Input } from "./shared/input.ts";
import { printLines, tell, viewOf } from "./shared/output.ts";
import { openSession } from "./shared/session.ts";

/** A window can be reset early, so a wait does not just sleep until the reset. */
const LOOK_EVERY = 3 * MINUTE;
const RETRY_AFTER = 30 * SECOND;
/** Time for the server to notice that a window has ended. */
const GRACE = 2 * SECOND;

export async function run(input: Input, context: Context): Promise<number> {
  const limits = limitsOf(input);
  const deadline = context.now() + patienceOf(input);
  const session = await openSession(input, context);
  const gatekeeper = new Gatekeeper(session, context, limits);

  let verdicts = await gatekeeper.look();
  while (isWorthWaiting(verdicts) && context.now() < deadline) {
    const nextLook = Math.min(context.now() + pause(verdicts), deadline);
    await waitUntil(nextLook, verdicts, context);
    verdicts = await gatekeeper.look();
  }

  if (input.has("json")) {
    context.stdout(jsonText(checkJson(verdicts, limits)));
  } else {
    printLines(
      context,
      renderOffenders(verdicts, limits, viewOf(input, context)),
    );
    for (const { name, error } of verdicts) {
      if (error) tell(context, `${name}: ${error.message}`);
    }
  }
  return verdicts.some(({ offences }) => offences.length > 0)
    ? EXIT.overLimit
    : exitCodeOfAccounts(verdicts);
}

function limitsOf(input: Input): Limits {
  const amount = (flag: string) =>
    Number(input.get(flag)?.trim().match(/^\$?(-?\d*\.?\d+)%?$/)?.[1]);
  const [max, minBalance] = [amount("max"), amount("min-balance")];
  if (!(max > 0 && max <= 100)) {
    throw new UsageError(
      `--max cannot be "${
        input.get("max")
      }". Give a percentage above 0, up to 100`,
    );
  }
  if (input.has("min-balance") && Number.isNaN(minBalance)) {
    throw new UsageError(
      `--min-balance cannot be "${
        input.get("min-balance")
      }". Give USD, like 2.50`,
    );
  }
  return {
    max,
    window: input.get("window") as Limits["window"],
    minBalance: input.has("min-balance") ? minBalance : undefined,
  };
}

/** For how many milliseconds the check may block. */
function patienceOf(input: Input): number {
  if (!input.has("max-wait")) return input.has("wait") ? Infinity : -Infinity;
  if (input.has("wait")) return durationFlag(input, "max-wait", "0s");
  throw new UsageError("--max-wait needs --wait. Add it");
}

function isHolding({ offences, error }: Verdict): boolean {
  return offences.length > 0 || error !== null;
}

/** Whether the check fails now, and nothing stands in the way for good. */
function isWorthWaiting(verdicts: Verdict[]): boolean {
  return verdicts.some(isHolding) &&
    verdicts.every(({ error }) => !error || isPassing(error));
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
  context: Context,
): Promise<void> {
  const start = context.now();
  const holding = verdicts.filter(isHolding);
  const show = (text: (columns: number) => string) => {
    const size = context.env("TERM") !== "dumb" && context.terminal("stderr");
    if (size) context.stderr(`\r${text(size.columns)}\x1b[K`);
  };
  for (let now = start; now < end; now = context.now()) {
    const times = { waitedMs: now - start, nextLookMs: end - now };
    show((columns) => renderWaiting(holding, times, columns));
    await context.sleep(Math.min(SECOND, end - now));
  }
  show(() => "");
}
