/**
 * The accounts of the demo: calm, nearly spent, failing, blocked, a gateway,
 * and one that pays as it goes.
 */
import {
  both,
  classic,
  ERRORS,
  fakeAnthropic,
  unified,
} from "./fake_anthropic.ts";
import { fakeZenMux } from "./fake_zenmux.ts";
import { type Ledger, sampleLedger } from "./ledger.ts";
import {
  balance,
  DAY,
  dayOf,
  HOUR,
  MINUTE,
  MODELS,
  subscription,
  ULTRA,
} from "./samples.ts";
import type { Handler } from "./serve.ts";

/** The accounts that the demo has only when `--account` names them. */
export const UNWELL = ["old", "claude"];

/** An account with a budget, and no subscription. */
export const PAY_AS_YOU_GO = {
  name: "payg",
  api_key: "sk-mgmt-sample-payg",
  budget: { day: 10, month: 200 },
};

/** The usual weeks as charges, and one at `start`, so that no day is empty. */
function paidLedger(start: number): Ledger {
  const usual = sampleLedger(0.08);
  const latest = { model: MODELS[0]!.model, key: "key-laptop", at: start };
  return (from, to) =>
    [...usual(from, to), { ...latest, tokens: 65_000, cost: 0.4, requests: 3 }]
      .map((entry) => ({ ...entry, billType: "metered" }));
}

/** Serves the accounts as they stand at `start`. */
export function sampleServices(start: number, clock: () => number): Handler {
  const max = {
    tier: "max",
    price: 100,
    caps: [300, 2318, 9934, 326.13],
    endsIn: 13 * DAY,
  };
  const personal = subscription(start, [0.18, 2 * HOUR + 13 * MINUTE], [
    0.12,
    5 * DAY + 12 * HOUR,
  ], max);
  const team = subscription(
    start,
    [0.92, 72 * MINUTE],
    [0.64, 2 * DAY + HOUR],
    { ...ULTRA, endsIn: 9 * DAY },
  );
  return both(
    fakeZenMux({
      "sk-mgmt-sample-personal": {
        "subscription/detail": personal,
        "payg/balance": balance(12.4, 5),
        ledger: sampleLedger(0.25),
      },
      "sk-mgmt-sample-team": {
        "subscription/detail": team,
        "payg/balance": balance(242.8, 0),
        ledger: sampleLedger(1, true),
      },
      [PAY_AS_YOU_GO.api_key]: {
        "subscription/detail": null,
        "payg/balance": balance(86.2, 0),
        ledger: paidLedger(start),
      },
    }, clock),
    fakeAnthropic({
      "sk-ant-oat-sample": {
        ...ERRORS.rateLimited,
        headers: unified(start, { status: "rejected", "5h-utilization": 1 }),
      },
      placeholder: {
        headers: { ...classic(start), "exedev-gateway-cost": "0.000013" },
      },
    }),
  );
}

export function sampleConfig(
  url: string,
  without: string[] = [],
  more: { name: string }[] = [],
): string {
  const accounts = [
    { name: "personal", api_key: "sk-mgmt-sample-personal" },
    { name: "team", api_key: "sk-mgmt-sample-team" },
    { name: "old", api_key: "sk-mg-v1-sample" },
    { name: "claude", provider: "anthropic", api_key: "sk-ant-oat-sample" },
    { name: "gateway", provider: "anthropic" },
    ...more,
  ].filter(({ name }) => !without.includes(name));
  return JSON.stringify({
    accounts: accounts.map((one) => ({ ...one, base_url: url })),
  });
}

/**
 * Writes a log of 5-minute records up to `end`, with a gap two days before it.
 */
export function writeSampleLog(
  folder: string,
  { end, days, names }: { end: number; days: number; names: string[] },
): void {
  const record = (at: number) => ({
    v: 1,
    timestamp: new Date(at).toISOString(),
    accounts: names.map((name, index) => {
      const effort = (1.3 + Math.sin(at / DAY * 2 * Math.PI)) *
        (index % 2 ? 0.5 : 0.2);
      const window = (name: string, length: number, rate: number) => ({
        name,
        used_ratio: Number(Math.min(1, at % length / length * rate).toFixed(4)),
        resets_at: new Date(at - at % length + length).toISOString(),
        resets_in_seconds: Math.ceil((length - at % length) / 1000),
        runs_out_at: null,
      });
      const windows = [
        window("5h", 5 * HOUR, effort),
        window("7d", 7 * DAY, 0.4 + index % 2 * 0.4),
      ];
      const used = windows[0]!.used_ratio;
      const counts = { remaining: 742.8, limit: 800 };
      return {
        name,
        provider: "zenmux",
        severity: used >= 1 ? "critical" : used > 0.7 ? "warning" : "ok",
        reason: used >= 1
          ? "5h spent"
          : used > 0.7
          ? "5h above 70%"
          : "within limits",
        latency_ms: 180,
        error: null,
        windows,
        details: {
          plan: "ultra",
          plan_expires_at: new Date(end).toISOString(),
          account_status: "healthy",
          remaining_resets: null,
          counts: { "5h": counts, "7d": counts },
        },
      };
    }),
  });
  const times = Array.from(
    { length: days * 288 },
    (_, i) => end - i * 5 * MINUTE,
  )
    .filter((at) => Math.abs(end - 2 * DAY - at) > 6 * HOUR).reverse();
  Deno.mkdirSync(folder, { recursive: true });
  for (const [day, ofDay] of Map.groupBy(times, dayOf)) {
    const lines = ofDay.map((at) => JSON.stringify(record(at)) + "\n");
    Deno.writeTextFileSync(`${folder}/${day}.jsonl`, lines.join(""));
  }
}
