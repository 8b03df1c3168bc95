/** Which server an agent calls, and so whose quota it spends. */
import type { Env } from "../config/paths.ts";
import type { AccountOutline } from "../config/types.ts";
import { kindOf } from "../keys/key_kinds.ts";
import { isLoopback } from "../keys/origin.ts";
import {
  isInDomains,
  isProbed,
  providerOfHost,
  PROVIDERS,
  urlOf,
} from "../providers/table.ts";
import { type Agent, AGENTS } from "./table.ts";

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

/** The usual names and ports of programs that run a model on this machine. */
const LOCAL_NAMES = /llama|lm.?studio|vllm|mlx|^local(.?(model|llm|ai))?$/i;
const LOCAL_PORTS = ["11434", "1234"];

export function serverOf(
  agent: Agent,
  fields: Record<string, unknown>,
  env: Env,
): AgentServer {
  if (agent === AGENTS.claude) return claudeServer(env);
  if (agent === AGENTS.gemini) return geminiServer(env);
  // Codex does not show its server, and our files from 0.3 do not pass it on.
  const { base_url: url, provider_id: id } = fields;
  if (typeof id !== "string") return "unknown";
  if (typeof url === "string" && url !== "") {
    return LOCAL_NAMES.test(id) ? "other" : serverAt(url);
  }
  // Without a URL, the agent calls the vendor that the id names.
  const provider = Object.entries(PROVIDERS).find(([name]) =>
    id.includes(name)
  );
  return provider ? new URL(provider[1].origin) : "other";
}

function claudeServer(env: Env): AgentServer {
  if (!env("CLAUDECODE")) return "unknown";
  const cloud = ["BEDROCK", "VERTEX", "FOUNDRY"].find((name) =>
    /^(1|true|yes|on)$/i.test(env(`CLAUDE_CODE_USE_${name}`) ?? "")
  );
  const url = cloud
    ? env(`ANTHROPIC_${cloud}_BASE_URL`)
    : env("ANTHROPIC_BASE_URL") ?? PROVIDERS.anthropic.origin;
  if (!url) return "other";
  const server = serverAt(url);
  const key = env("ANTHROPIC_AUTH_TOKEN") ?? env("ANTHROPIC_API_KEY") ?? "";
  const isPayAsYouGo = server instanceof URL &&
    providerOfHost(server) === "zenmux" && kindOf(key).isPayAsYouGo;
  return isPayAsYouGo ? "other" : server;
}

function geminiServer(env: Env): AgentServer {
  const url = env("GOOGLE_GEMINI_BASE_URL") ?? env("GOOGLE_VERTEX_BASE_URL");
  if (url) return serverAt(url);
  // This variable shows that the environment really is Gemini CLI's.
  return env("GEMINI_SESSION_ID") ? "other" : "unknown";
}

function serverAt(text: string): AgentServer {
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
