/**
 * A `fetch` that checks Deno's permission first. It also keeps a request for
 * loopback away from a proxy on another machine.
 */
import { ApiError } from "../errors.ts";
import { isLoopback } from "../keys/origin.ts";
import { isDenoAtLeast } from "../version.ts";
import { envIfAllowed } from "./installation.ts";
import { mayReach, readEnv, requirePermission } from "./permissions.ts";

const directClients = new Map<string, Deno.HttpClient>();

export async function guardedFetch(
  url: URL,
  init: RequestInit,
): Promise<Response> {
  if (!mayReach(url)) requirePermission("net", url.host);
  return await fetchSafely(url, init).catch((error) => {
    if (!envIfAllowed("CODEX_SANDBOX_NETWORK_DISABLED")) throw error;
    throw new ApiError(
      "network",
      `Cannot reach ${url.host} from Codex's sandbox, which has no network. Run the same command outside the sandbox`,
      { brief: "in Codex's sandbox", isUnsent: true, isTransient: false },
    );
  });
}

function fetchSafely(url: URL, init: RequestInit): Promise<Response> {
  if (url.protocol === "https:" || !isLoopback(url) || !hasRemoteProxy()) {
    return fetch(url, init);
  }
  // Through that proxy, a key meant for loopback would leave in the clear.
  if (!isDenoAtLeast(2, 5, 1)) {
    const exempt = (readEnv("NO_PROXY") ?? readEnv("no_proxy") ?? "").split(",")
      .map((host) => host.trim());
    if (exempt.includes(url.hostname) || exempt.includes("*")) {
      return fetch(url, init);
    }
    throw new ApiError(
      "network",
      `Before 2.5.1, Deno cannot bypass the proxy for ${url.host}. Add ${url.hostname} to NO_PROXY, or upgrade Deno`,
      { brief: "needs NO_PROXY", isUnsent: true, isTransient: false },
    );
  }
  const hostname = url.hostname.replace(/[[\]]/g, "");
  const port = Number(url.port || 80);
  const client = directClients.get(url.host) ??
    Deno.createHttpClient({ proxy: { transport: "tcp", hostname, port } });
  directClients.set(url.host, client);
  return fetch(url, { ...init, client });
}

function hasRemoteProxy(): boolean {
  return ["HTTP_PROXY", "http_proxy", "ALL_PROXY", "all_proxy"].some((name) => {
    const proxy = readEnv(name)?.replace(/^(\w+:\/\/)?/, "http://");
    const url = proxy && URL.parse(proxy);
    return url && !isLoopback(url);
  });
}
