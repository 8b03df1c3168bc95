/** Judges the accounts, again and again, until they pass or waiting is no use. */
import type { Io } from "../cli/output.ts";
import { judge, type Limits, type Verdict } from "../quota/gate.ts";
import { renderHoldUp, renderWaiting } from "../render/check.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Monitor } from "./monitor.ts";

/** A window can be reset early, so a wait does not just sleep until the reset. */
const LOOK_EVERY = 3 * MINUTE;
const RETRY_AFTER = 30 * SECOND;

export async function waitForRoom(
  monitor: Monitor,
  { limits, patienceMs }: { limits: Limits; patienceMs: number },
  io: Io,
): Promise<Verdict[]> {
  const deadline = io.steady() + patienceMs;
  let told: string[] = [];
  while (true) {
    await monitor.refresh();
    const verdicts = monitor.statuses().map((status) => judge(status, limits));
    const holding = verdicts.filter(({ offences, error }) =>
      offences.length > 0 || error
    );
    const isHopeless = holding.some(({ error }) => error && !error.isTransient);
    const ms = Math.min(pause(holding), deadline - io.steady());
    if (holding.length === 0 || isHopeless || ms <= 0) return verdicts;

    if (io.progress("")) {
      await monitor.wait(
        ms,
        (nextLookMs) =>
          io.progress(
            renderWaiting(
              holding,
              { waitedMs: ms - nextLookMs, nextLookMs },
              io.terminal("stderr")!.columns,
            ),
          ),
      );
      io.progress("");
    } else {
      const lines = holding.map(renderHoldUp);
      for (const line of lines) if (!told.includes(line)) io.tell(line);
      told = lines;
      await monitor.wait(ms);
    }
  }
}

function pause(holding: Verdict[]): number {
  return Math.min(
    LOOK_EVERY,
    ...holding.map(({ clearsAt, now, error }) => {
      if (error) return error.kind === "rate_limit" ? MINUTE : RETRY_AFTER;
      return clearsAt !== null && clearsAt <= now ? RETRY_AFTER : Infinity;
    }),
  );
}
