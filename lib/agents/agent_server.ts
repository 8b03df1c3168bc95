/** Which server an agent calls, and how those calls are paid for. */
import { kindOf } from "../keys/key_kinds.ts";
import { isLoopback } from "../keys/origin.ts";
import { isInDomains, providerOfHost, PROVIDERS } from "../providers/table.ts";

/** A URL, or `other` for a service whose quota no account of ours can be. */
export type AgentServer = URL | "other" | "unknown";

/** How an agent's calls are paid for, as far as its key and its server show. */
export type Billing = "subscription" | "pay_as_you_go" | "unknown";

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
 * A gateway may use another key than the agent's, so a key shows the billing
 * only at its vendor's own server. The key's prefix is enough.
 */
export function billingAt(server: AgentServer, key: string): Billing {
  if (!(server instanceof URL)) return "unknown";
  const provider = providerOfHost(server);
  if (!provider) return "unknown";
  const { keyPrefix, path } = PROVIDERS[provider].payAsYouGo ?? {};
  if (keyPrefix && key.startsWith(keyPrefix)) return "pay_as_you_go";
  if (path && server.pathname.startsWith(path)) return "pay_as_you_go";
  const { kind, isLegacy } = kindOf(key);
  const isSubscription = provider === "zenmux" && kind === "zenmux_inference" &&
    !isLegacy;
  return isSubscription ? "subscription" : "unknown";
}
