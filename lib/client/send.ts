/** The one HTTP function: a single attempt, bounded in time and size. */
import {
  ApiError,
  briefOf,
  commandOf,
  type FailureKind,
  messageOf,
  PermissionError,
  systemReason,
} from "../errors.ts";
import { parseJson } from "../json.ts";
import { redact } from "../keys/redact.ts";
import { serverText } from "../plain_text.ts";
import { VERSION } from "../version.ts";

const MAX_BYTES = 16 * 1024 * 1024;

/** How to reach the network. */
export interface Transport {
  /** The limit for a request, its body included, in ms. The default is 10 s. */
  timeoutMs?: number;
  /** Stands in for the global `fetch`. */
  fetch?: (url: URL, init: RequestInit) => Promise<Response>;
}

interface SendOptions extends Transport {
  headers: Record<string, string>;
  /** A JSON body, which makes the request a POST. */
  body?: unknown;
  /** The values to redact if the server repeats them. */
  secrets: string[];
}

/** A reply of any status, with the secrets blanked out. */
export interface HttpReply {
  status: number;
  /** The headers, by lower-case name. */
  headers: Record<string, string>;
  /** The body if it is JSON, else `null`. */
  body: string | null;
  /** The parsed body, or `undefined` if it is not JSON. */
  json: unknown;
  /** The `Date` header in epoch milliseconds, if there is one. */
  serverTime: number | null;
  retryAfterMs: number | null;
}

/** Sends one request. Redirects are not followed: they would carry the key. */
export async function send(url: URL, options: SendOptions): Promise<HttpReply> {
  const { timeoutMs = 10_000, fetch = globalThis.fetch, secrets } = options;
  const signal = AbortSignal.timeout(timeoutMs);
  // The command's own `fetch` says which proxy it uses. Others ignore this.
  let proxy = "";
  const onProxy = (description: string) => proxy = `. ${description}`;
  const init = {
    method: options.body ? "POST" : "GET",
    headers: { ...options.headers, "user-agent": `zenmux-usage/${VERSION}` },
    body: options.body ? JSON.stringify(options.body) : undefined,
    redirect: "manual",
    signal,
    onProxy,
  } as const;
  try {
    const response = await fetch(url, init);
    const text = await readBody(response);
    const reply = toReply(response, text, secrets);
    if (isIntercepted(reply, text)) throw interception(reply, url, proxy);
    return reply;
  } catch (error) {
    if (error instanceof ApiError) throw error;
    const isOurs = error instanceof PermissionError;
    if (isOurs || (error as Error).name === "NotCapable") {
      const brief = isOurs ? briefOf(error) : undefined;
      const details = { brief, command: commandOf(error), isUnsent: true };
      throw new ApiError("permission", messageOf(error), details);
    }
    if (signal.aborted) {
      throw new ApiError(
        "timeout",
        `No reply from ${url.host} within ${timeoutMs / 1000}s. ` +
          `Try again, or raise --timeout${proxy}`,
      );
    }
    const causes = messageOf((error as Error).cause ?? error);
    throw networkFailure(url, redact(causes, secrets), proxy);
  }
}

/** `chain` is the runtime's list of causes, with the outermost first. */
function networkFailure(url: URL, chain: string, proxy: string): ApiError {
  const reason = systemReason(chain.split(": ").at(-1));
  if (/certificate|UnknownIssuer/i.test(chain)) {
    const step = /UnknownIssuer/.test(chain)
      ? "Its authority is unknown, as a company proxy's is. Set DENO_TLS_CA_STORE=system, or DENO_CERT to the authority's file"
      : "Check the clock, the base URL and the proxy";
    return new ApiError(
      "network",
      `Cannot trust the certificate of ${url.host}: ${reason}. ${step}${proxy}`,
      { brief: "untrusted certificate", isUnsent: true },
    );
  }
  const isUnsent =
    /\(Connect\)|trying to connect|connect error|connection refused|dns error/i
      .test(chain);
  return new ApiError(
    "network",
    `Cannot reach ${url.host}: ${reason}. Check the network and the proxy${proxy}`,
    { isUnsent },
  );
}

/**
 * No vendor's API sends HTML, so a page comes from a proxy. A page with the
 * status 404, 429 or 5xx keeps the usual meaning of that status.
 */
function isIntercepted(
  { status, headers, body }: HttpReply,
  text: string,
): boolean {
  const isPage = body === null &&
    (/html/.test(headers["content-type"] ?? "") ||
      text.trimStart().startsWith("<"));
  return isPage &&
    (status < 300 ||
      status >= 400 && status < 500 && status !== 404 && status !== 429);
}

function interception(reply: HttpReply, url: URL, proxy: string): ApiError {
  return new ApiError(
    "unexpected_reply",
    `An HTML page came in place of ${url.host}'s reply (HTTP ${reply.status}), ` +
      `as from a proxy or a firewall. Check the network, the proxy and the base URL${proxy}`,
    { ...reply, brief: "proxy page", isTransient: true },
  );
}

async function readBody(response: Response): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_BYTES) {
      throw new ApiError(
        "unexpected_reply",
        "The reply is larger than 16 MiB. Check the base URL",
      );
    }
    text += decoder.decode(chunk, { stream: true });
  }
  return text + decoder.decode();
}

function toReply(
  response: Response,
  text: string,
  secrets: string[],
): HttpReply {
  const headers = Object.fromEntries(response.headers);
  for (const name in headers) headers[name] = redact(headers[name]!, secrets);
  const serverTime = Date.parse(headers.date ?? "") || null;
  const wait = headers["retry-after"] ?? "";
  const waitMs = /^\d+(\.\d+)?$/.test(wait)
    ? Number(wait) * 1000
    : Date.parse(wait) - (serverTime ?? Date.now());
  return {
    status: response.status,
    headers,
    ...parseBody(text, secrets),
    serverTime,
    retryAfterMs: waitMs >= 0 ? waitMs : null,
  };
}

function parseBody(
  text: string,
  secrets: string[],
): Pick<HttpReply, "body" | "json"> {
  try {
    const body = redact(text, secrets);
    const json = parseJson(body);
    if (!body.includes("\\")) return { body, json };
    // An escape such as \u002d can hide a secret from a plain search.
    const plain = JSON.stringify(json);
    const clean = redact(plain, secrets);
    return clean === plain
      ? { body, json }
      : { body: clean, json: JSON.parse(clean) };
  } catch {
    return { body: null, json: undefined };
  }
}

/** The message in an error body, in any of the forms that servers use. */
export function serverMessage({ json }: HttpReply): string | null {
  const body = json as { message?: unknown; error?: { message?: unknown } };
  const message = [body?.message, body?.error?.message, body?.error]
    .find((value) => typeof value === "string" && value.trim() !== "");
  return typeof message === "string" ? message.trim() : null;
}

/** The kind of failure that an HTTP status stands for. */
export function failureKind(status: number): FailureKind {
  if (status === 401 || status === 403) return "auth";
  if (status === 404) return "not_found";
  if (status === 429) return "rate_limit";
  if (status >= 300 && status < 400) return "unexpected_reply";
  return status >= 500 ? "server" : "rejected";
}

/** An error that gives the server's message, then the next step. */
export function replyError(
  reply: HttpReply,
  kind: FailureKind,
  nextStep?: string,
): ApiError {
  const { status, retryAfterMs } = reply;
  const full = serverMessage(reply) ??
    (kind === "unexpected_reply" ? "Unexpected reply" : "The request failed");
  const message = serverText(full).replace(/\.$/, "");
  const wait = retryAfterMs ? `${Math.ceil(retryAfterMs / 1000)}s` : "a minute";
  const usual: Partial<Record<FailureKind, string>> = {
    rate_limit: `Try again in ${wait}`,
    server: "Try again later",
    rejected: "Check the request and the account",
  };
  const step = nextStep ?? usual[kind] ?? "Check the base URL and the proxy";
  return new ApiError(kind, `${message} (HTTP ${status}). ${step}`, reply);
}
