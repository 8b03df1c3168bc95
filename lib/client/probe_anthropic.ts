/** Asks an Anthropic-compatible endpoint for one token, to read its headers. */
import { recordOf } from "../json.ts";
import { kindOf } from "../keys/key_kinds.ts";
import { credentialsOf } from "../keys/key_problem.ts";
import { withoutKeys } from "../keys/redact.ts";
import { serverText } from "../plain_text.ts";
import { providerOfHost, PROVIDERS } from "../providers/table.ts";
import {
  failureKind,
  type HttpReply,
  replyError,
  send,
  serverMessage,
  type Transport,
} from "./send.ts";

const CHEAPEST_MODEL = "claude-haiku-4-5-20251001";

/** The codes and types with which gateways refuse a call for spent quota. */
const SPENT_QUOTA = [
  // GLM's codes, which come as text or as numbers.
  "1308",
  "1310",
  "1316",
  "1317",
  // Moonshot's type, and LiteLLM's.
  "exceeded_current_quota_error",
  "budget_exceeded",
];

interface Target {
  apiKey?: string;
  baseUrl?: string;
  model?: string;
  /** Further headers, by lower-case name. */
  headers: Record<string, string>;
}

/** The reply to a probe. It may have no quota headers. */
export interface Probe {
  /** The reply's headers, by lower-case name, safe to print. */
  headers: Record<string, string>;
  /** Whether the probe got a 429. */
  rateLimited: boolean;
  /** The wait that a 429 asked for, in ms. */
  retryAfterMs: number | null;
  /** What had run out, if the probe was refused for that reason. */
  shortage: "credit" | "quota" | null;
  /** The `Date` header in epoch milliseconds, if there is one. */
  serverTime: number | null;
}

/** Sends one probe. It is a real request, and costs a few tokens. */
export async function probeAnthropic(
  target: Target,
  transport: Transport,
): Promise<Probe> {
  const { model = CHEAPEST_MODEL } = target;
  const root = (target.baseUrl ?? PROVIDERS.anthropic.origin)
    .replace(/(\/v1(\/messages)?)?(?<!\/)\/*$/, "");
  const reply = await send(new URL(`${root}/v1/messages`), {
    ...transport,
    headers: requestHeaders(target),
    body: { model, max_tokens: 1, messages: [{ role: "user", content: "Hi" }] },
    secrets: credentialsOf(target).map(({ key }) => key),
  });

  const { status, serverTime } = reply;
  // These two are about the probe, and say nothing of the plan.
  if (status === 429 && /credits_required/.test(reply.body ?? "")) {
    const fix = "Add credit, or set the account's model";
    const step = `${withoutKeys(model)} needs credit, so waiting will not help`;
    throw replyError(reply, "rejected", `${step}. ${fix}`);
  }
  if (status === 400 && /extra usage/i.test(serverMessage(reply) ?? "")) {
    const step =
      "Anthropic tells third-party clients this even with plan quota left. See the quota in its own apps";
    throw replyError(reply, "rejected", step);
  }
  const shortage = shortageOf(reply);
  const rateLimited = status === 429;
  const hasQuota = Object.keys(reply.headers)
    .some((name) =>
      /^anthropic-ratelimit-.*(status|utilization|remaining)$/.test(name)
    );
  if (status >= 300 && !shortage && !(rateLimited && hasQuota)) {
    const kind = failureKind(status);
    const steps: Record<string, string> = {
      auth: target.apiKey
        ? "Check the account's api_key. Tokens expire"
        : Object.keys(target.headers).length > 0
        ? "Check the key in the account's headers, or give it an api_key"
        : "No key was sent. Give the account an api_key",
      not_found: `If ${withoutKeys(model)} is retired, set the account's model`,
    };
    // Kimi Code and new-api use 403 for spent quota too, with no field for it.
    const isGateway = providerOfHost(new URL(root)) !== "anthropic";
    const step = status === 403 && isGateway
      ? `Either the quota is spent, or the key is refused. ${steps.auth}`
      : steps[kind];
    throw replyError(reply, kind, step);
  }
  if (status < 300 && reply.body === null && !hasQuota) {
    throw replyError(reply, "unexpected_reply");
  }
  const headers = Object.fromEntries(
    Object.entries(reply.headers).filter(([name]) => name.length <= 100)
      .map(([name, text]) => [name, serverText(text)]),
  );
  const retryAfterMs = rateLimited ? reply.retryAfterMs : null;
  return { headers, rateLimited, retryAfterMs, shortage, serverTime };
}

function requestHeaders({ apiKey, headers }: Target): Record<string, string> {
  const usual = {
    "anthropic-version": "2023-06-01",
    "content-type": "application/json",
  };
  if (kindOf(apiKey ?? "").kind !== "anthropic_token") {
    // A gateway that holds its own key still wants the header.
    return { ...usual, "x-api-key": apiKey ?? "placeholder", ...headers };
  }
  const own = headers["anthropic-beta"]?.split(",") ?? [];
  const betas = [...new Set(["oauth-2025-04-20", ...own])].join(",");
  const authorization = `Bearer ${apiKey}`;
  return { ...usual, authorization, ...headers, "anthropic-beta": betas };
}

function shortageOf(reply: HttpReply): Probe["shortage"] {
  const { status, body } = reply;
  const says = (pattern: RegExp) => pattern.test(serverMessage(reply) ?? "");
  // ZenMux spells it "quote".
  if (status === 402) {
    return /quot[ae]_exceeded/.test(body ?? "") ? "quota" : "credit";
  }
  const { code, type } = recordOf(recordOf(reply.json).error);
  const isSpent = [code, type].some((one) => SPENT_QUOTA.includes(String(one)));
  if (isSpent && (status === 429 || status === 400)) return "quota";
  const isOut = status === 400 && says(/credit balance|usage limit/i) ||
    status === 429 && (says(/credit balance|out of credit/i) ||
        /enforced_spend_limit_reached/.test(body ?? ""));
  return isOut ? "credit" : null;
}
