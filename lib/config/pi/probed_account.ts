/** Makes an account to probe from an Anthropic-compatible entry of pi's. */
import { isRecord, listOf } from "../../json.ts";
import { baseUrlProblem } from "../../keys/origin.ts";
import { withoutKeys } from "../../keys/redact.ts";
import type { AnthropicAccount } from "../../providers/account.ts";
import type { Env } from "../paths.ts";
import { cleanBaseUrl, cleanHeaders, cleanName } from "../values.ts";
import {
  expand,
  keyOf,
  type PiProvider,
  skipEntry,
  SkippedEntry,
} from "./values.ts";

export const API = "anthropic-messages";
/** The one built-in provider of pi that is probed at its usual host. */
const BUILT_IN = "anthropic";

export function probedAccount(
  name: string,
  { entry, credential }: PiProvider,
  env: Env,
): AnthropicAccount {
  const model = modelOf(name, entry);
  const read = (field: string, source = entry) => {
    const value = source[field] ?? "";
    return typeof value === "string" ? value : skipEntry(field)("is not text");
  };
  const url = read("baseUrl", model) || read("baseUrl");
  if (!url && name !== BUILT_IN) {
    throw new SkippedEntry("its host is not known here. Give it a baseUrl");
  }
  if (!url && !entry.apiKey) {
    throw new SkippedEntry("it has no baseUrl and no apiKey");
  }

  const apiKey = keyOf({ entry, credential }, env);
  const refuseHeader = skipEntry("headers");
  const headers = {
    ...cleanHeaders(entry.headers ?? undefined, refuseHeader),
    ...cleanHeaders(model.headers ?? undefined, refuseHeader),
  };
  for (const [header, value] of Object.entries(headers)) {
    const refuse = skipEntry(`header "${withoutKeys(header)}"`);
    headers[header] = expand(value, env, refuse);
  }
  if (entry.authHeader === true && apiKey) {
    headers.authorization = `Bearer ${apiKey}`;
  }
  return {
    name: cleanName(name, skipEntry("its name")),
    provider: "anthropic",
    ...(apiKey && { apiKey }),
    ...(url && { baseUrl: cleanBaseUrl(url, false, skipEntry("baseUrl")) }),
    ...(typeof model.id === "string" && { model: model.id }),
    headers: cleanHeaders(headers, refuseHeader),
  };
}

/**
 * Chooses the model to probe. Its settings win over its provider's. Gives `{}`
 * if no model is listed.
 */
function modelOf(
  name: string,
  entry: Record<string, unknown>,
): Record<string, unknown> {
  const api = entry.api ?? (name === BUILT_IN ? API : undefined);
  const models = listOf(entry.models).filter(isRecord)
    .filter((model) => (model.api ?? api) === API);
  if (api !== API && models.length === 0) {
    throw new SkippedEntry(
      api
        ? `its api is not "${API}"`
        : `it names no api. Set it to "${API}" if that is right`,
    );
  }
  const hosted = models.filter(({ baseUrl }) =>
    baseUrl || entry.baseUrl || name === BUILT_IN
  );
  // A gateway may serve only the models it lists. Haiku is the cheapest.
  return hosted.find(({ id }) => /haiku/i.test(String(id))) ?? hosted[0] ?? {};
}

/**
 * Removes the key and the headers that would travel over plain http. pi
 * requires a key even for a gateway that needs none.
 */
export function withoutExposedKeys(
  account: AnthropicAccount,
): AnthropicAccount {
  const { apiKey, headers, ...rest } = account;
  const sendsKey = Boolean(apiKey) || Object.keys(headers).length > 0;
  return account.baseUrl && baseUrlProblem(account.baseUrl, sendsKey)
    ? { ...rest, headers: {} }
    : account;
}
