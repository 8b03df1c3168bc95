/** Reads an account of any provider. This is where a new provider plugs in. */
import type { Transport } from "../client/send.ts";
import type { Account } from "../config/types.ts";
import { failureOf } from "../failure.ts";
import { type Observation, type Reading, trueTime } from "../quota/reading.ts";
import type { Clock } from "../runtime/clock.ts";
import { MINUTE } from "../time.ts";

/** What one request can tell. Only ZenMux reports credit. */
export interface Source {
  account: Account;
  subject: "quota" | "credit";
}

/** The least time between repeated looks. A probe costs tokens. */
export function minIntervalOf({ account }: Source): number {
  return account.provider === "anthropic" ? 15 * MINUTE : 0;
}

type Reader = (transport: Transport, now: Clock["now"]) => Promise<Reading>;

/** A provider's code is loaded on first use: a cached `line` needs none. */
export async function readerOf({ account, subject }: Source): Promise<Reader> {
  switch (account.provider) {
    case "zenmux": {
      const { ZenMuxClient } = await import("../client/zenmux_client.ts");
      const { readCredit, readZenMux } = await import("../providers/zenmux.ts");
      const { apiKey, baseUrl, extraUsage } = account;
      return async (transport, now) => {
        const client = new ZenMuxClient(apiKey, { ...transport, baseUrl });
        if (subject === "credit") {
          return readCredit((await client.balance()).data, now());
        }
        const { data, serverTime } = await client.subscription();
        return readZenMux(data, trueTime(now(), serverTime), extraUsage);
      };
    }
    case "anthropic": {
      const { probeAnthropic } = await import("../client/probe_anthropic.ts");
      const { readAnthropic } = await import("../providers/anthropic.ts");
      return async (transport, now) => {
        const probe = await probeAnthropic(account, transport);
        return readAnthropic(probe, trueTime(now(), probe.serverTime));
      };
    }
  }
}

/** Makes one request. A failure is part of the result, not thrown. */
export async function observe(
  source: Source,
  transport: Transport,
  { now, steady }: Clock,
): Promise<Observation> {
  const read = await readerOf(source);
  const [sentAt, start] = [now(), steady()];
  const outcome = await read(transport, now).then(
    (reading) => ({ reading, error: null }),
    (error) => ({ reading: null, error: failureOf(error) }),
  );
  const latencyMs = steady() - start;
  // A reply that sat through a suspend is as old as its request.
  return { at: Math.min(now(), sentAt + latencyMs), latencyMs, ...outcome };
}
