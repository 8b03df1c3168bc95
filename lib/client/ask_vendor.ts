/** The one request that GLM, MiniMax, DeepSeek and OpenRouter are read with. */
import { ApiError, type FailureKind } from "../errors.ts";
import type { VendorAccount } from "../providers/account.ts";
import { providerOfHost, PROVIDERS, urlOf } from "../providers/table.ts";
import {
  failureKind,
  type HttpReply,
  replyError,
  send,
  type Transport,
} from "./send.ts";
import { type Shape, ShapeError } from "./shape.ts";

/**
 * The paths of the vendors' model APIs, which their guides give as base URLs.
 */
const API_PATH =
  /(\/(api|anthropic|coding|paas|v\d|messages|chat|completions))*(?<!\/)\/*$/;

const USUAL_ADVICE: Partial<Record<FailureKind, string>> = {
  rate_limit: "Try again in a minute",
  server: "Try again later",
  rejected: "Look the code up in the vendor's documentation",
};

/** Gets a path. Rejects with an {@linkcode ApiError} for an HTTP error. */
export async function askVendor(
  account: VendorAccount,
  path: string,
  transport: Transport,
): Promise<HttpReply> {
  const url = urlOf(account);
  const prefix = providerOfHost(url) ? "" : url.pathname.replace(API_PATH, "");
  // GLM's own plugin sends the bare key, and its host in China may need that.
  const scheme = account.provider === "glm" ? "" : "Bearer ";
  const reply = await send(new URL(url.origin + prefix + path), {
    ...transport,
    headers: { authorization: scheme + account.apiKey },
    secrets: [account.apiKey],
  });
  if (reply.status < 300) return reply;
  // With HTTP 408, the server has given up on its own request.
  const kind = reply.status === 408 ? "server" : failureKind(reply.status);
  throw replyError(
    reply,
    kind,
    kind === "auth" ? keyAdvice(account) : undefined,
  );
}

export function keyAdvice({ provider }: VendorAccount): string {
  const { title, domains } = PROVIDERS[provider];
  const advice = `Check the account's key at ${title}`;
  if (domains.length === 1) return advice;
  return `${advice}. A key works in only one region, which base_url selects`;
}

/** The reply's checked body. A form that we do not know is an error. */
export function bodyOf<T>(reply: HttpReply, shape: Shape<T>): T {
  try {
    if (reply.body === null) throw new ShapeError("it is not JSON");
    return shape(reply.json, "reply");
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new ApiError(
      "unexpected_reply",
      `Unexpected reply: ${error.message}. Check the base URL, or try a newer release`,
      reply,
    );
  }
}

/** An error that came with HTTP 200, and a code of the vendor's own. */
export function codedError(
  kind: FailureKind,
  { code, message, advice = USUAL_ADVICE[kind] }: {
    code: number | null;
    message: string | null;
    advice?: string;
  },
): ApiError {
  const cause = message?.replace(/\.$/, "") ?? "The request failed";
  const where = code === null ? "" : ` (code ${code})`;
  return new ApiError(kind, `${cause}${where}. ${advice}`);
}
