/** Loads a provider's code on first use, because a cached `line` needs none. */
import type { Account } from "../providers/account.ts";
import { correctedTime, type Reading } from "../quota/reading.ts";
import type { ReadContext } from "./plan_parts.ts";

/**
 * What one request asks. Only a provider with `hasBalance` is asked for credit,
 * and only an account with a budget for its spending.
 */
export interface Source {
  account: Account;
  subject: "quota" | "credit" | "spending";
}

type Reader = (context: ReadContext) => Promise<Reading>;

const VENDORS = {
  glm: () => import("./glm.ts"),
  minimax: () => import("./minimax.ts"),
  deepseek: () => import("./deepseek.ts"),
  openrouter: () => import("./openrouter.ts"),
};

/** A provider that has no reader here is a type error. */
export async function readerOf({ account, subject }: Source): Promise<Reader> {
  switch (account.provider) {
    case "zenmux": {
      const { ZenMuxClient } = await import("../client/zenmux_client.ts");
      const { readCredit, readZenMux } = await import("./zenmux.ts");
      const { readSpending } = await import("./zenmux_spending.ts");
      const { apiKey, baseUrl, extraUsage } = account;
      return async ({ transport, now, previous }) => {
        const client = new ZenMuxClient(apiKey, { ...transport, baseUrl });
        if (subject === "spending") {
          return readSpending(client, { now, previous });
        }
        if (subject === "credit") return readCredit(client, now);
        const { data, serverTime } = await client.subscription();
        return readZenMux(data, correctedTime(now(), serverTime), extraUsage);
      };
    }
    case "anthropic": {
      const { probeAnthropic } = await import("../client/probe_anthropic.ts");
      const { readAnthropic } = await import("./anthropic.ts");
      return async ({ transport, now }) => {
        const probe = await probeAnthropic(account, transport);
        return readAnthropic(probe, correctedTime(now(), probe.serverTime));
      };
    }
    default: {
      const { read } = await VENDORS[account.provider]();
      const { withPossibleResets } = await import("./possible_resets.ts");
      return async (context) =>
        withPossibleResets(await read(account, context), context.previous);
    }
  }
}
