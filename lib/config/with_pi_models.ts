/** Takes Anthropic-compatible accounts from the pi agent's `models.json`. */
import { ConfigError, invalidConfig } from "../errors.ts";
import { kindOf } from "../keys/key_kinds.ts";
import { isSecretHeader } from "../keys/key_problem.ts";
import { baseUrlProblem } from "../keys/origin.ts";
import { safeMessage, withoutKeys } from "../keys/redact.ts";
import type { AnthropicAccount } from "../providers/account.ts";
import { MalformedJson, parseJsonWithComments } from "./json_with_comments.ts";
import { type Env, expandHome } from "./paths.ts";
import { readTextFile } from "./read_text_file.ts";
import { variableLabel } from "./references.ts";
import type { Place, Setup } from "./types.ts";
import {
  cleanBaseUrl,
  cleanHeaders,
  cleanKey,
  cleanName,
  isMapping,
  type Refuse,
} from "./values.ts";

const API = "anthropic-messages";
/** The only built-in provider of pi whose host we know. */
const BUILT_IN = "anthropic";

/** Why one entry is left out. The others are still imported. */
class SkippedEntry extends Error {}

function skipEntry(field: string): Refuse {
  return (...words) => {
    throw new SkippedEntry(`${field} ${words.join(". ")}`);
  };
}

/** Adds the file's accounts to a config, with a warning for each left out. */
export async function withPiModels(
  config: Setup,
  typed: string,
  env: Env,
): Promise<Setup> {
  const path = expandHome(typed, env);
  const from: Place = { kind: "file", name: path };
  const setup = structuredClone(config);
  const { accounts, warnings, keys, files } = setup;
  const names = new Set(accounts.map(({ name }) => name));
  setup.sources.push(from);
  for (const [name, entry] of Object.entries(await readProviders(path))) {
    const label = `pi's "${withoutKeys(name)}"`;
    try {
      const account = toAccount(name, isMapping(entry) ? entry : {}, env);
      while (names.has(account.name)) account.name = `pi/${account.name}`;
      names.add(account.name);
      const safe = withoutExposedKeys(account);
      accounts.push(safe);
      files.set(safe.name, path);
      if (safe.apiKey) {
        keys.set(safe.name, { from, kind: kindOf(safe.apiKey).kind });
      }
      if (safe === account) continue;
      warnings.push(`Probing ${label} without its key: it is plain http`);
    } catch (error) {
      if (!(error instanceof SkippedEntry)) throw error;
      warnings.push(`Skipping ${label}: ${error.message}`);
    }
  }
  if (accounts.length > 0) {
    return { ...setup, warnings: warnings.map(safeMessage) };
  }
  const advice = `Add an "${API}" provider, or a config of your own`;
  throw new ConfigError(
    "missing",
    [`No account to probe in ${path}`, ...warnings, advice].join(". "),
  );
}

async function readProviders(path: string): Promise<Record<string, unknown>> {
  const file = await readTextFile(path);
  if (!file) {
    throw new ConfigError(
      "missing",
      `Cannot find pi's ${withoutKeys(path)}. Name the file with --pi-models`,
    );
  }
  const document = parseJson(file.text, path);
  if (isMapping(document) && isMapping(document.providers)) {
    return document.providers;
  }
  throw invalidConfig(
    `${path}: Expected {"providers": {…}}. Check that it is pi's models.json`,
  );
}

function parseJson(text: string, path: string): unknown {
  try {
    return parseJsonWithComments(text);
  } catch (error) {
    if (!(error instanceof MalformedJson)) throw error;
    throw invalidConfig(
      `${path}${error.line ? `, line ${error.line}` : ""}: Malformed JSON. ` +
        "Check the quotes, commas and brackets",
    );
  }
}

function toAccount(
  name: string,
  entry: Record<string, unknown>,
  env: Env,
): AnthropicAccount {
  const model = modelOf(name, entry);
  const read = (field: string, source = entry) => {
    const value = source[field] ?? "";
    return typeof value === "string" ? value : skipEntry(field)("is not text");
  };
  const url = read("baseUrl", model) || read("baseUrl");
  const key = read("apiKey");
  if (!url && name !== BUILT_IN) {
    throw new SkippedEntry("its host is not known here. Give it a baseUrl");
  }
  if (!url && !key) throw new SkippedEntry("it has no baseUrl and no apiKey");

  const refuseKey = skipEntry("apiKey");
  const apiKey = key && cleanKey(expand(key, env, refuseKey), refuseKey);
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
  const models = (Array.isArray(entry.models) ? entry.models : [])
    .filter((model) => isMapping(model) && (model.api ?? api) === API);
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

/** Resolves a value as pi does, except that a command is never run. */
function expand(value: string, env: Env, refuse: Refuse): string {
  if (value.trimStart().startsWith("!")) {
    refuse("is a !command, which is never run. Use a $VARIABLE");
  }
  const lookUp = (name: string) =>
    env(name) ?? refuse(`needs ${variableLabel(name)}. Set it`);
  // Older versions of pi take a bare name for a variable, if one is set.
  if (/^[A-Z][A-Z\d_]*$/.test(value)) return bareVariable(value, env) ?? value;
  return value.replace(
    /\$(?:([$!])|\{(\w+)\}|([A-Za-z_]\w*))/g,
    (_, escaped, braced, bare) => escaped ?? lookUp(braced ?? bare),
  );
}

/**
 * Reads a variable whose name may really be the key. The usual message for a
 * missing permission would quote that name, so this gives its own.
 */
function bareVariable(word: string, env: Env): string | undefined {
  try {
    return env(word);
  } catch {
    throw new SkippedEntry(
      "a value may name a variable, and Deno may not read it. Add --allow-env",
    );
  }
}

/**
 * Removes the keys of an account that would send them over plain http. pi
 * requires a key even for a gateway that needs none.
 */
function withoutExposedKeys(account: AnthropicAccount): AnthropicAccount {
  const { apiKey, headers, ...rest } = account;
  const open = Object.entries(headers).filter(([name]) =>
    !isSecretHeader(name)
  );
  const sendsKey = Boolean(apiKey) || open.length < Object.keys(headers).length;
  return account.baseUrl && baseUrlProblem(account.baseUrl, sendsKey)
    ? { ...rest, headers: Object.fromEntries(open) }
    : account;
}
