/**
 * An Anthropic-compatible endpoint, with both header families and its errors.
 */
import { DAY, HOUR, MINUTE } from "./samples.ts";
import type { Handler } from "./serve.ts";

export interface FakeReply {
  status?: number;
  headers?: Record<string, string>;
  error?: { type: string; message: string; details?: unknown };
}

function error(status: number, type: string, message: string): FakeReply {
  return { status, error: { type, message } };
}

export const ERRORS = {
  lowCredit: error(
    400,
    "invalid_request_error",
    "Your credit balance is too low.",
  ),
  usageLimit: error(
    400,
    "invalid_request_error",
    "You have reached your specified API usage limits.",
  ),
  badRequest: error(400, "invalid_request_error", "The probe is malformed"),
  unauthenticated: error(401, "authentication_error", "invalid x-api-key"),
  billing: error(402, "billing_error", "Payment is required"),
  forbidden: error(403, "permission_error", "This token is not allowed here"),
  retiredModel: error(404, "not_found_error", "model: not found"),
  rateLimited: error(429, "rate_limit_error", "Too many requests"),
  spendLimit: {
    status: 429,
    error: {
      type: "rate_limit_error",
      message: "Spend cap reached",
      details: { error_code: "enforced_spend_limit_reached" },
    },
  },
  quotaSpent: error(
    402,
    "quote_exceeded",
    "You have reached your subscription quota limit",
  ),
  extraUsage: error(
    400,
    "invalid_request_error",
    "You're out of extra usage. Raise your usage limit",
  ),
  creditsRequired: {
    status: 429,
    error: {
      type: "rate_limit_error",
      message: "Credits are required",
      details: { error_code: "credits_required" },
    },
  },
  overloaded: error(529, "overloaded_error", "Overloaded"),
} satisfies Record<string, FakeReply>;

function prefixed(prefix: string, fields: object): Record<string, string> {
  return Object.fromEntries(
    Object.entries(fields).map((
      [name, value],
    ) => [prefix + name, String(value)]),
  );
}

/** The headers of a subscription token, calm unless `changes` say otherwise. */
export function unified(now: number, changes = {}): Record<string, string> {
  const after = (ms: number) => Math.floor((now + ms) / 1000);
  return {
    "anthropic-organization-id": "org-sample",
    ...prefixed("anthropic-ratelimit-unified-", {
      "status": "allowed",
      "representative-claim": "five_hour",
      "reset": after(47 * MINUTE),
      "5h-utilization": 0.12,
      "5h-reset": after(47 * MINUTE),
      "7d-utilization": 0.31,
      "7d-reset": after(3 * DAY + 4 * HOUR),
      "overage-status": "rejected",
      "overage-disabled-reason": "org_level_disabled",
      "fallback-percentage": 0.5,
      ...changes,
    }),
  };
}

/** The headers of a pay-per-use key or a gateway. */
export function classic(now: number, changes = {}): Record<string, string> {
  const reset = new Date(now + 20_000).toISOString();
  return prefixed("anthropic-ratelimit-", {
    "requests-limit": 4000,
    "requests-remaining": 3999,
    "requests-reset": reset,
    "tokens-limit": 2_000_000,
    "tokens-remaining": 1_980_000,
    "tokens-reset": reset,
    ...changes,
  });
}

/** Answers a well-formed probe with the reply for its credential. */
export function fakeAnthropic(replies: Record<string, FakeReply>): Handler {
  async function replyTo(request: Request): Promise<FakeReply> {
    const header = (name: string) => request.headers.get(name) ?? "";
    const isProbe = request.method === "POST" &&
      /(?<!\/v1)\/v1\/messages$/.test(request.url);
    if (!isProbe) return ERRORS.retiredModel;
    const { model, max_tokens, messages } = await request.json();
    const isWellFormed = header("anthropic-version") === "2023-06-01" &&
      model && max_tokens === 1 && messages.length === 1;
    if (!isWellFormed) return ERRORS.badRequest;

    const key = header("x-api-key");
    if (key.startsWith("sk-ant-oat")) return ERRORS.unauthenticated;
    const token = header("anthropic-beta").includes("oauth-2025-04-20")
      ? header("authorization").replace("Bearer ", "")
      : "";
    return replies[token || key] ?? ERRORS.unauthenticated;
  }
  return async (request) => {
    const { status, headers, error } = await replyTo(request);
    const body = error
      ? { type: "error", error }
      : { type: "message", content: [] };
    return Response.json(body, { status, headers });
  };
}

/** One handler for both services, so that one port can serve a whole config. */
export function both(zenmux: Handler, anthropic: Handler): Handler {
  return (request) => (request.method === "POST" ? anthropic : zenmux)(request);
}
