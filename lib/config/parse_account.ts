/** The rules of one account in the config file. */
import { ConfigError } from "../errors.ts";
import { isRecord, textOf } from "../json.ts";
import {
  isJson,
  isPlaceholder,
  isReference,
  kindOf,
} from "../keys/key_kinds.ts";
import { credentialsOf, keyProblem, WITHHELD } from "../keys/key_problem.ts";
import { mayBeKey, REDACTED, withoutKeys } from "../keys/redact.ts";
import { quotedPath } from "../plain_text.ts";
import type { Account, KeyProblem } from "../providers/account.ts";
import {
  isProbed,
  PROVIDER_NAMES,
  type ProviderName,
  providerOfHost,
  PROVIDERS,
  urlOf,
  vendorOfHost,
} from "../providers/table.ts";
import { withSettings } from "./account_settings.ts";
import type { Fields, MisspelledField } from "./fields.ts";
import { misplacedHookSettings } from "./parse_hook.ts";
import { besideFile } from "./paths.ts";
import {
  expandPath,
  expandVariables,
  KeyUnavailable,
  mayShowVariable,
  readKeyFile,
  refuseForeignSyntax,
  refuserOf,
  requireKey,
  variableIn,
  variableLabel,
} from "./references.ts";
import type {
  AccountOutline,
  ConfigWarning,
  KeySource,
  ReadOptions,
} from "./types.ts";
import { cleanBaseUrl, cleanHeaders, cleanKey } from "./values.ts";
import { exposureWarning, warningsAbout } from "./warnings.ts";

interface AccountContext extends ReadOptions {
  name: string;
  /** Whether the run uses the account. If not, its key file is not read. */
  isUsed: boolean;
  /** The config file. */
  path: string;
  /**
   * The misspelled fields at the top level, which may be meant for any account.
   */
  outerMisspelled: MisspelledField[];
}

interface Parsed {
  account: Account;
  key?: KeySource;
  /** Whether the config file itself holds a secret of this account. */
  hasLiteral: boolean;
  warnings: ConfigWarning[];
}

/** A value that breaks a rule is left out here, and is reported later. */
export function outlineOf(name: string, fields: Fields): AccountOutline {
  try {
    const baseUrl = URL.parse(fields.text("base_url") ?? "")?.href;
    return { name, provider: providerIn(fields), baseUrl };
  } catch {
    return { name, provider: "zenmux" };
  }
}

function providerIn(fields: Fields): ProviderName {
  const typed = fields.text("provider")?.trim().toLowerCase() ?? "zenmux";
  return PROVIDER_NAMES.find((name) => name === typed) ??
    fields.fail(`provider must be one of: ${PROVIDER_NAMES.join(", ")}`);
}

/**
 * If a key is unavailable, or may go to the wrong host, only its account fails.
 */
export async function parseAccount(
  fields: Fields,
  context: AccountContext,
): Promise<Parsed> {
  const { name } = context;
  const parsed: Parsed = {
    account: { name, provider: "zenmux", apiKey: WITHHELD },
    hasLiteral: false,
    warnings: [],
  };
  let problem: KeyProblem | null;
  try {
    problem = await fillIn(parsed, fields, context);
  } catch (error) {
    if (error instanceof KeyUnavailable) problem = error.problem;
    // A released version ignored merges, and what it opened must still open.
    else if (error instanceof ConfigError && fields.merged.size > 0) {
      problem = { cause: "its merged fields break a rule", fix: error.message };
    } else throw error;
  }
  parsed.account = withSettings(parsed.account, fields, parsed.warnings);
  parsed.warnings.push(...warningsAbout("hook", misplacedHookSettings(fields)));
  parsed.warnings.unshift(...warningsAbout("other", fields.unknown()));
  const vendor = isProbed(parsed.account) &&
    vendorOfHost(urlOf(parsed.account));
  if (vendor) {
    parsed.warnings.push(...warningsAbout("other", [
      `${fields.where}: A probe costs tokens, and may show no figures there. Write "provider: ${vendor}", which reads the quota for free`,
    ]));
  }
  if (!problem) return parsed;
  const headers = "headers" in parsed.account && { headers: {} };
  return {
    ...parsed,
    account: { ...parsed.account, ...headers, apiKey: WITHHELD, problem },
  };
}

/** Fills in the account. Gives the reason if its key must not be sent. */
async function fillIn(
  parsed: Parsed,
  fields: Fields,
  context: AccountContext,
): Promise<KeyProblem | null> {
  const { name, env } = context;
  const account = accountIn(fields, name);
  parsed.account = account;
  const { hasGateways } = PROVIDERS[account.provider];
  const key = fields.get("api_key");
  const headers = "headers" in account ? account.headers : {};
  const keysInHeaders = credentialsOf({ headers }).map(({ key }) => key)
    .filter(mayBeKey);
  parsed.hasLiteral = [textOf(key), ...keysInHeaders].some(isLiteralKey);

  const misspelled = [...fields.misspelled(), ...context.outerMisspelled]
    .find(({ meant }) => meant === "<<" || fields.get(meant) === undefined);
  const typo = misspelled && typoProblem(misspelled);
  if (hasKey(fields)) {
    account.apiKey = key === undefined
      ? await keyInFile(parsed, fields, context)
      : keyInConfig(parsed, fields, context);
    if (parsed.key) parsed.key.kind = kindOf(account.apiKey).kind;
  } else if (!hasGateways || !account.baseUrl) {
    if (typo && misspelled.meant !== "provider" && hasGateways) return typo;
    fields.fail("api_key is missing. Add it, or api_key_file");
  }
  for (const [header, value] of Object.entries(headers)) {
    if (!isJson(value)) refuseForeignSyntax(value);
    headers[header] = expandVariables(value, env);
  }
  Object.assign(headers, cleanHeaders(headers, refuserOf("headers")));

  if (!typo) return null;
  // The account may be ZenMux's only because its provider was not read.
  const typedValue = textOf(misspelled.value).toLowerCase();
  const isForAnother = PROVIDER_NAMES.some((name) =>
    name !== account.provider && typedValue.includes(name)
  );
  const isGateway = !hasGateways && !providerOfHost(urlOf(account)) &&
    isForAnother;
  return isGateway ? typo : keyProblem(account, typo);
}

function isLiteralKey(text: string): boolean {
  return text !== "" && !variableIn(text) && !isReference(text) &&
    !isPlaceholder(text);
}

function hasKey(fields: Fields): boolean {
  const key = fields.get("api_key");
  const file = fields.get("api_key_file");
  return Boolean(key || file);
}

/** The account with the fields that its requests need, and no key yet. */
function accountIn(fields: Fields, name: string): Account {
  const provider = providerIn(fields);
  const url = fields.text("base_url");
  const server = url &&
    { baseUrl: cleanBaseUrl(url, hasKey(fields), fields.refuser("base_url")) };
  if (provider !== "anthropic") {
    return { name, provider, ...server, apiKey: WITHHELD };
  }
  const model = fields.text("model")?.trim();
  const headers = headersOf(fields);
  return { name, provider, ...model && { model }, headers, ...server };
}

function headersOf(fields: Fields): Record<string, string> {
  const given = fields.get("headers");
  const merged = isRecord(given)
    ? Object.fromEntries(fields.entriesOf(given))
    : given;
  return cleanHeaders(merged, fields.refuser("headers"));
}

function typoProblem({ typed, meant }: MisspelledField): KeyProblem {
  if (meant === "<<") {
    return {
      cause: "its merge (<<) names no mapping",
      fix: "Write it like <<: *name",
    };
  }
  return {
    cause: `"${withoutKeys(typed)}" is misspelled or in the wrong place`,
    fix: `Write "${meant}: …" under the account, or remove the field`,
  };
}

async function keyInFile(
  parsed: Parsed,
  fields: Fields,
  { path, env, waitMs, isUsed }: AccountContext,
): Promise<string> {
  const typed = fields.required("api_key_file").trim();
  if (!isUsed) return WITHHELD;
  const expanded = expandPath(typed, env);
  const file = besideFile(expanded, path, env);
  const name = mayBeKey(expanded) ? "its api_key_file" : file;
  parsed.key = { from: { kind: "file", name }, kind: null };
  const label = quotedPath(name);
  const { key, exposed } = await readKeyFile(file, { label, waitMs });
  if (exposed) parsed.warnings.push(exposureWarning(file));
  return key;
}

function keyInConfig(
  parsed: Parsed,
  fields: Fields,
  { path, env }: AccountContext,
): string {
  if (fields.get("api_key_file") !== undefined) {
    const message = fields.ignoring("api_key_file, since api_key is given");
    parsed.warnings.push({ topic: "other", message });
  }
  refuseForeignSyntax(fields.get("api_key"));
  const typed = fields.required("api_key");
  const variable = variableIn(typed);
  const name = variable && (mayShowVariable(variable) ? variable : REDACTED);
  parsed.key = {
    from: name ? { kind: "variable", name } : { kind: "file", name: path },
    kind: null,
  };
  const place = variable ? variableLabel(variable) : quotedPath(path);
  const refuse = variable ? refuserOf(place) : fields.refuser("api_key");
  return requireKey(cleanKey(expandVariables(typed, env), refuse), place);
}
