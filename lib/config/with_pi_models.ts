/** Takes Anthropic-compatible accounts from the pi agent's `models.json`. */
import { ConfigError } from "../errors.ts";
import { baseUrlProblem } from "../origin.ts";
import { safeMessage } from "../scrub.ts";
import type { Env } from "./paths.ts";
import { readTextFile } from "./read_text_file.ts";
import type { AnthropicAccount, Config } from "./types.ts";
import {
  cleanBaseUrl,
  cleanHeaders,
  cleanKey,
  cleanName,
  isMapping,
  isSecretHeader,
  type Refuse,
} from "./values.ts";

const API = "anthropic-messages";

/** Why one entry is left out. The others are still imported. */
class Skipped extends Error {}

function skipper(field: string): Refuse {
  return (...words) => {
    throw new Skipped(`${field} ${words.join(". ")}`);
  };
}

/** Adds the file's accounts to a config, with a warning for each left out. */
export function withPiModels(config: Config, path: string, env: Env): Config {
  const accounts = [...config.accounts];
  const warnings = [...config.warnings];
  for (const [name, entry] of Object.entries(readProviders(path))) {
    try {
      const account = toAccount(name, isMapping(entry) ? entry : {}, env);
      while (accounts.some((other) => other.name === account.name)) {
        account.name = `pi/${account.name}`;
      }
      const safe = withoutExposedKeys(account);
      accounts.push(safe);
      if (safe === account) continue;
      warnings.push(`Probing pi's "${name}" without its key: it is plain http`);
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      warnings.push(`Skipping pi's "${name}": ${error.message}`);
    }
  }
  if (accounts.length > 0) {
    return { ...config, accounts, warnings: warnings.map(safeMessage) };
  }
  const advice = `Add an "${API}" provider, or a config of your own`;
  throw new ConfigError(
    "missing",
    [`No account to probe in ${path}`, ...warnings, advice].join(". "),
  );
}

function readProviders(path: string): Record<string, unknown> {
  const file = readTextFile(path);
  if (!file) {
    throw new ConfigError(
      "missing",
      `Cannot find pi's ${path}. Name the file with --pi-models`,
    );
  }
  const document = parseJsonWithComments(file.text, path);
  if (isMapping(document) && isMapping(document.providers)) {
    return document.providers;
  }
  throw new ConfigError(
    "invalid",
    `${path}: Expected {"providers": {…}}. Check that it is pi's models.json`,
  );
}

function parseJsonWithComments(text: string, path: string): unknown {
  // Strings are matched too, so that what is inside them is passed over.
  const keepStrings = (match: string) =>
    match.startsWith('"') ? match : match.replace(/./g, " ");
  const json = text
    .replace(/"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g, keepStrings)
    .replace(/"(?:[^"\\\n]|\\.)*"?|,(?=\s*[}\]])/g, keepStrings);
  try {
    return JSON.parse(json);
  } catch (error) {
    // The parser's message may quote a key, so only its position is kept.
    const line = (error as Error).message.match(/\(line (\d+)/)?.[1];
    throw new ConfigError(
      "invalid",
      `${path}${line ? `, line ${line}` : ""}: Malformed JSON. ` +
        "Check the quotes, commas and brackets",
    );
  }
}

function toAccount(
  name: string,
  entry: Record<string, unknown>,
  env: Env,
): AnthropicAccount {
  const models = (Array.isArray(entry.models) ? entry.models : [])
    .filter((model) => isMapping(model) && (model.api ?? entry.api) === API)
    .flatMap(({ id }) => typeof id === "string" ? [id] : []);
  if (entry.api !== API && models.length === 0) {
    throw new Skipped(`its api is not "${API}"`);
  }
  const read = (field: string) => {
    const value = entry[field] ?? "";
    return typeof value === "string" ? value : skipper(field)("is not text");
  };
  const [url, key] = [read("baseUrl"), read("apiKey")];
  if (!url && !key) throw new Skipped("it has no baseUrl and no apiKey");

  const refuseKey = skipper("apiKey");
  const apiKey = key && cleanKey(expand(key, env, refuseKey), refuseKey);
  const refuseHeader = skipper("headers");
  const headers = cleanHeaders(entry.headers ?? undefined, refuseHeader);
  for (const [header, value] of Object.entries(headers)) {
    headers[header] = expand(value, env, skipper(`header "${header}"`));
  }
  if (entry.authHeader === true && apiKey) {
    headers.authorization = `Bearer ${apiKey}`;
  }
  // A gateway may serve only the models it lists. Haiku is the cheapest.
  const model = models.find((id) => /haiku/i.test(id)) ?? models[0];
  return {
    name: cleanName(name, skipper("its name")),
    provider: "anthropic",
    ...(apiKey && { apiKey }),
    ...(url && { baseUrl: cleanBaseUrl(url, false, skipper("baseUrl")) }),
    ...(model && { model }),
    headers: cleanHeaders(headers, refuseHeader),
  };
}

/** Resolves a value as pi does, except that a command is never run. */
function expand(value: string, env: Env, refuse: Refuse): string {
  if (value.trimStart().startsWith("!")) {
    refuse("is a !command, which is never run. Use a $VARIABLE");
  }
  const lookUp = (name: string) =>
    env(name) ?? refuse(`needs the variable ${name}. Set it`);
  // Older files name a variable bare.
  if (/^[A-Z][A-Z\d]*(_[A-Z\d]+)+$/.test(value)) return lookUp(value);
  if (/^[A-Z][A-Z\d]*$/.test(value)) return env(value) ?? value;
  return value.replace(
    /\$(?:([$!])|\{(\w+)\}|([A-Za-z_]\w*))/g,
    (_, escaped, braced, bare) => escaped ?? lookUp(braced ?? bare),
  );
}

/** pi wants a key even for a gateway that holds its own, often on plain http. */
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
