/** Which server an agent calls, and so whose quota it spends. */
import type { AccountOutline } from "../config/types.ts";
import { isLoopback } from "../keys/origin.ts";
import {
  isInDomains,
  isProbed,
  providerOfHost,
  urlOf,
} from "../providers/table.ts";

/** A URL, or `other` for a service whose quota no account of ours can be. */
export type AgentServer = URL | "other" | "unknown";

/** Vendors that serve their own models, and never pass a call on to ZenMux. */
const OTHER_DOMAINS = [
  "aliyuncs.com",
  "amazonaws.com",
  "azure.com",
  "cerebras.ai",
  "chatgpt.com",
  "fireworks.ai",
  "githubcopilot.com",
  "googleapis.com",
  "groq.com",
  "huggingface.co",
  "kimi.com",
  "mistral.ai",
  "moonshot.ai",
  "moonshot.cn",
  "ollama.com",
  "openai.com",
  "opencode.ai",
  "together.xyz",
  "x.ai",
];

/** The usual ports of programs that run a model on this machine. */
const LOCAL_PORTS = ["11434", "1234"];

export function serverAt(text: string): AgentServer {
  const url = URL.parse(text);
  if (!url) return "unknown";
  const isLocalModel = isLoopback(url) && LOCAL_PORTS.includes(url.port);
  return isLocalModel || isInDomains(url, OTHER_DOMAINS) ? "other" : url;
}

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
