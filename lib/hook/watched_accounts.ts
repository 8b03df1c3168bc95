/** Which accounts the hook watches. */
import type { AgentServer } from "../agents/agent_server.ts";
import type { AccountOutline } from "../config/types.ts";
import { isProbed, providerOfHost, urlOf } from "../providers/table.ts";

/**
 * Chooses the accounts whose quota the agent may spend. A server that we do
 * not know may be a gateway or a local router, which may lead to any of them.
 */
export function accountsOfServer<A extends AccountOutline>(
  server: AgentServer,
  { named, all }: { named: A[]; all: A[] },
): A[] {
  if (server === "other") return [];
  const isAtServer = (account: A) =>
    server !== "unknown" && urlOf(account).host === server.host;
  // A probe costs money, so such an account is watched only if it is named.
  const free = all.filter((account) => !isProbed(account));
  const vendor = server !== "unknown" && providerOfHost(server);
  // An account's own `base_url` also shows whose server it is.
  const isVendorsProxy = free.some((account) =>
    account.provider !== "zenmux" && isAtServer(account)
  );
  const fits = (account: A) =>
    vendor
      ? vendor === (providerOfHost(urlOf(account)) ?? account.provider)
      : isAtServer(account) || !isVendorsProxy;

  if (named.some(fits)) return named.filter(fits);
  const fitting = free.filter(fits);
  const zenmux = fitting.filter(({ provider }) => provider === "zenmux");
  if (zenmux.length > 0) return zenmux;
  // The other vendors have separate accounts in each region.
  return fitting.some(isAtServer) ? fitting.filter(isAtServer) : fitting;
}
