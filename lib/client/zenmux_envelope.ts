/** Opens ZenMux's `{success, data}` envelope, or says why a request failed. */
import { ApiError } from "../errors.ts";
import { recordOf } from "../json.ts";
import { kindOf } from "../keys/key_kinds.ts";
import { MAKE_KEY } from "../providers/table.ts";
import {
  failureKind,
  type HttpReply,
  replyError,
  serverMessage,
} from "./send.ts";
import { type Shape, ShapeError } from "./shape.ts";

/** `status` and `check` read these too, but their `--json` is not the reply. */
const SHOWN_BY: Record<string, string> = {
  "subscription/detail": "plain zenmux-usage for ",
  "payg/balance": "balance for ",
};

interface Request<T> {
  path: string;
  shape: Shape<T>;
  apiKey: string;
  /** Whether the request names API keys by their ids. */
  hasKeyIds: boolean;
}

/** Gives the reply's checked `data`, or throws an {@linkcode ApiError}. */
export function openEnvelope<T>(reply: HttpReply, request: Request<T>): T {
  const { path, shape } = request;
  const envelope = recordOf(reply.json);
  const isGeneration = path === "generation";
  const unknownId = () =>
    replyError(
      reply,
      "not_found",
      "Check the id. A request can take 3–5 minutes to be billed and appear",
    );

  if (reply.status >= 300) {
    const kind = reply.status === 422
      ? "rate_limit"
      : failureKind(reply.status);
    if (isGeneration && kind === "not_found") throw unknownId();
    const step = kind === "auth" ? keyHint(reply, request) : undefined;
    throw replyError(reply, kind, step);
  }
  if (reply.body === null) {
    throw new ApiError(
      "unexpected_reply",
      `The reply is not JSON (HTTP ${reply.status}). ` +
        "Check the base URL and the proxy",
      reply,
    );
  }
  const isBare = !("success" in envelope);
  const isError = isBare && "error" in envelope && serverMessage(reply);
  if (envelope.success === false || isError) {
    throw replyError(reply, "rejected");
  }
  if (isGeneration && !isBare && !envelope.data) throw unknownId();

  try {
    // `generation` is documented without the envelope, but has been seen in it.
    if (isGeneration && isBare) return shape(reply.json, "the reply");
    if (envelope.success === true) return shape(envelope.data, "data");
    throw new ShapeError('"success" is missing');
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new ApiError(
      "unexpected_reply",
      `Unexpected reply: ${error.message}. ` +
        `To see it, run ${SHOWN_BY[path] ?? ""}this account alone with --json`,
      reply,
    );
  }
}

/** What to do about a key that ZenMux has refused. */
function keyHint(
  reply: HttpReply,
  { apiKey, path, hasKeyIds }: Request<unknown>,
): string {
  const { kind, isLegacy, isPayAsYouGo } = kindOf(apiKey);
  if (isLegacy) {
    return `Legacy keys like this one were disabled on 2026-11-10. ${MAKE_KEY}`;
  }
  if (path === "generation") {
    return isPayAsYouGo
      ? "Check that the key is still listed at https://zenmux.ai/platform"
      : "A pay-as-you-go key can look this up: pass one with --api-key";
  }
  if (kind === "zenmux_inference") {
    return `This is an inference key. ${MAKE_KEY}`;
  }
  const isBadKey = reply.status === 401 ||
    /invalid (api )?key\b(?!\W*id)/i.test(serverMessage(reply) ?? "");
  if (isBadKey || path !== "usage" && path !== "cost") return MAKE_KEY;
  return hasKeyIds
    ? "Check --key-id: the id of a deleted, foreign or management key is refused"
    : "An organisation's key cannot read usage or cost. If it is one, use a personal key";
}
