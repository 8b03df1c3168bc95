/** Reads an account of any provider. This is where a new provider plugs in. */
import type { Transport } from "../client/send.ts";
import type { Account } from "../config/types.ts";
import type { Context } from "../context.ts";
import { failureOf } from "../errors.ts";
import { type Observation, type Reading, trueTime } from "../quota/reading.ts";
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

/** A provider's code is loaded on first use: a cached `line` needs none. */
async function read(
  { account, subject }: Source,
  transport: Transport,
  now: Context["now"],
): Promise<Reading> {
  switch (account.provider) {
    case "zenmux": {
      const { ZenMuxClient } = await import("../client/zenmux_client.ts");
      const { readCredit, readZenMux } = await import("../quota/zenmux.ts");
      const { apiKey, baseUrl } = account;
      const client = new ZenMuxClient(apiKey, { ...transport, baseUrl });
      if (subject === "credit") {
        return readCredit((await client.balance()).data, now());
      }
      const { data, serverTime } = await client.subscription();
      return readZenMux(data, trueTime(now(), serverTime));
    }
    case "anthropic": {
      const { probeAnthropic } = await import("../client/probe_anthropic.ts");
      const { readAnthropic } = await import("../quota/anthropic.ts");
      const probe = await probeAnthropic(account, transport);
      return readAnthropic(probe, trueTime(now(), probe.serverTime));
    }
  }
}

/** Makes one request. A failure is part of the result, not thrown. */
export async function observe(
  source: Source,
  transport: Transport,
  { now }: Pick<Context, "now">,
): Promise<Observation> {
  const start = now();
  const outcome = await read(source, transport, now).then(
    (reading) => ({ reading, error: null }),
    (error) => ({ reading: null, error: failureOf(error) }),
  );
  const at = now();
  return { at, latencyMs: at - start, ...outcome };
}
