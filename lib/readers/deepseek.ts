/** Reads a DeepSeek account, which has credit and no windows. */
import { askVendor, bodyOf } from "../client/ask_vendor.ts";
import * as shape from "../client/shape.ts";
import type { VendorAccount } from "../providers/account.ts";
import { correctedTime, type Reading } from "../quota/reading.ts";
import { OUT_OF_CREDIT, type ReadContext } from "./plan_parts.ts";

const BALANCE = shape.object({
  is_available: shape.boolean,
  balance_infos: shape.list(
    shape.object({ currency: shape.currency, total_balance: shape.number }),
  ),
});

export async function read(
  account: VendorAccount,
  { transport, now }: ReadContext,
): Promise<Reading> {
  const reply = await askVendor(account, "/user/balance", transport);
  const { is_available, balance_infos } = bodyOf(reply, BALANCE);
  const all = balance_infos.map(({ total_balance: amount, currency }) => ({
    amount,
    currency,
  }));
  // An empty row in one currency can come before a funded one in another.
  const funded = all.filter(({ amount }) => amount > 0);
  const isOut = !is_available || all.length > 0 && funded.length === 0;
  const balances = funded.length > 0 ? funded : all;
  return {
    takenAt: correctedTime(now(), reply.serverTime),
    windows: [],
    notices: isOut ? [OUT_OF_CREDIT] : [],
    balances: balances.length > 0 ? balances : undefined,
    details: { is_available },
  };
}
