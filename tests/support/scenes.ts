/** Accounts and replies that several tests set up. */
import { both, fakeAnthropic, type FakeReply } from "./fake_anthropic.ts";
import {
  failure,
  type FakeAccount,
  fakeZenMux,
  success,
} from "./fake_zenmux.ts";
import { type Charge, ledgerOf } from "./ledger.ts";
import { sampleConfig, sampleServices } from "./sample_world.ts";
import { DAY, HOUR, MINUTE, subscription, type Use } from "./samples.ts";
import { NOW, Sandbox } from "./sandbox.ts";
import type { Handler } from "./serve.ts";

export const TOKEN = "sk-ant-oat-SECRET";

/** A sandbox with one account, `claude`, whose probes get this reply. */
export function probing(reply: FakeReply, settings = ""): Sandbox {
  const box = new Sandbox();
  box.config(
    `accounts: [{name: claude, provider: anthropic, api_key: ${TOKEN}}]\n${settings}`,
  );
  box.handler = both(fakeZenMux({}), fakeAnthropic({ [TOKEN]: reply }));
  return box;
}

/** A sandbox with the demo's accounts. */
export function sampleSandbox(): Sandbox {
  const box = new Sandbox();
  box.handler = sampleServices(NOW, () => box.now);
  box.config(sampleConfig(box.server.url));
  return box;
}

/**
 * A fake account whose subscription is this data, or comes from this handler.
 */
export function quota(reply: unknown): FakeAccount {
  return { "subscription/detail": reply };
}

/**
 * A fake account with these charges, and a budget of $10 a day and $200 a
 * month. It has no subscription, unless `changes` gives it one.
 */
export function onBudget(
  charges: Charge[],
  changes: FakeAccount = {},
): FakeAccount {
  return {
    ...quota(null),
    ledger: ledgerOf(charges),
    config: { budget: { day: 10, month: 200 } },
    ...changes,
  };
}

/** An account for each state that a budget can be in. */
export function budgetScenes(): Record<string, FakeAccount> {
  const config = { budget: { day: 10, month: 200 }, extra_usage: true };
  const spentWeek = { ...quota(using(0.1, 1)), config };
  return {
    calm: onBudget([[NOW - DAY, 40], [NOW, 4.2]]),
    spent: onBudget([[NOW, 10.5]]),
    extra: onBudget([[NOW, 2, "fallbackMetered"]], spentWeek),
    both: onBudget([[NOW - DAY, 200]], {
      ...quota(using(1, 0.5)),
      config: { ...config, extra_usage: false },
    }),
    "no-plan": onBudget([[NOW, 10]], quota(() => failure(503, "Down"))),
    organisation: onBudget([], {
      ...quota(using(0.1, 0.1)),
      isOrganisation: true,
    }),
  };
}

/** A subscription this much used, which resets in an hour and in a day. */
export function using(short: number, long: number): object {
  return subscription(NOW, [short, HOUR], [long, DAY]);
}

/** Gives each reply (data, or a handler) in turn, and the last from then on. */
export function inTurn(...replies: unknown[]): Handler {
  return () => {
    const reply = replies.length > 1 ? replies.shift() : replies[0];
    return typeof reply === "function" ? reply() : success(reply);
  };
}

export function offline(): Promise<Response> {
  return Promise.reject(
    new TypeError("tcp connect error: Network is unreachable"),
  );
}

export function never(): Promise<Response> {
  return new Promise(() => {});
}

/** A firewall's page, in place of the API's reply. */
export function page(status: number): () => Response {
  return () =>
    new Response("<!DOCTYPE html><title>Blocked</title>", { status });
}

/**
 * One account at this share, whose 5h window resets in an hour. `instead` gets
 * the minutes since NOW, and may give another reply.
 */
export function nearlySpent(
  instead: (minute: number) => unknown = () => null,
  settings = "",
  used = 0.96,
): Sandbox {
  const box: Sandbox = new Sandbox({
    a: quota(() => {
      const left = NOW + HOUR - box.now;
      const short: Use = left > 0 ? [used, left] : [0, null];
      return instead((box.now - NOW) / MINUTE) ??
        success(subscription(box.now, short, [0.3, DAY]));
    }),
  }, settings);
  return box;
}
