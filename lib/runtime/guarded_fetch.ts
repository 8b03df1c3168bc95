/**
 * A `fetch` that checks Deno's permission first. It also keeps a request for
 * loopback away from a proxy on another machine.
 */
import { ApiError } from "../errors.ts";
import { isLoopback } from "../keys/origin.ts";
import { isDenoAtLeast } from "../version.ts";
import { envIfAllowed } from "./installation.ts";
import { mayReach, requirePermission } from "./permissions.ts";
import { describeProxy, hasRemoteProxy, isExempt } from "./proxy.ts";

const directClients = new Map<string, Deno.HttpClient>();

/** `onProxy` is told which proxy the request goes through, if any. */
type Init = RequestInit & { onProxy?(description: string): void };

export async function guardedFetch(
  url: URL,
  init: Init,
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

function fetchSafely(url: URL, init: Init): Promise<Response> {
  if (url.protocol === "http:" && isLoopback(url) && hasRemoteProxy(url)) {
    // Through that proxy, a key meant for loopback would leave in the clear.
    return fetchDirectly(url, init);
  }
  const proxy = describeProxy(url);
  if (proxy) init.onProxy?.(proxy);
  return fetch(url, init);
}

function fetchDirectly(url: URL, init: RequestInit): Promise<Response> {
  if (!isDenoAtLeast(2, 5, 1)) {
    if (isExempt(url)) return fetch(url, init);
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
