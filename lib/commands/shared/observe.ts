/** Reads an account of any provider. This is where a new provider plugs in. */
import type { Transport } from "../../client/send.ts";
import type { Account } from "../../config/types.ts";
import type { Context } from "../../context.ts";
import { ApiError } from "../../errors.ts";
import {
  MINUTE,
  type Observation,
  type Reading,
  trueTime,
} from "../../quota/reading.ts";

/** The least time between repeated looks at an account. A probe costs tokens. */
export function minIntervalOf({ provider }: Account): number {
  return provider === "anthropic" ? 15 * MINUTE : 0;
}

/** A provider's code is loaded on first use: a cached `line` needs none. */
async function read(
  account: Account,
  transport: Transport,
  now: Context["now"],
): Promise<Reading> {
  switch (account.provider) {
    case "zenmux": {
      const { ZenMuxClient } = await import("../../client/zenmux_client.ts");
      const { readZenMux } = await import("../../quota/zenmux.ts");
      const { apiKey, baseUrl } = account;
      const client = new ZenMuxClient(apiKey, { ...transport, baseUrl });
      const { data, serverTime } = await client.subscription();
      return readZenMux(data, trueTime(now(), serverTime));
    }
    case "anthropic": {
      const { probeAnthropic } = await import(
        "../../client/probe_anthropic.ts"
      );
      const { readAnthropic } = await import("../../quota/anthropic.ts");
      const probe = await probeAnthropic(account, transport);
      return readAnthropic(probe, trueTime(now(), probe.serverTime));
    }
  }
}

/** Makes one request. A failure is part of the result, not thrown. */
export async function observe(
  account: Account,
  transport: Transport,
  now: Context["now"],
): Promise<Observation> {
  const start = now();
  const outcome = await read(account, transport, now).then(
    (reading) => ({ reading, error: null }),
    (error) => {
      if (!(error instanceof ApiError)) throw error;
      const { kind, message, retryAfterMs } = error;
      return { reading: null, error: { kind, message, retryAfterMs } };
    },
  );
  const at = now();
  return { at, latencyMs: at - start, ...outcome };
}
