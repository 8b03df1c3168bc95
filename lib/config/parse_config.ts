/** The rules of the config file. */
import { Fields } from "./fields.ts";
import { parseYaml } from "./parse_yaml.ts";
import type { Account, Config } from "./types.ts";
import {
  cleanBaseUrl,
  cleanHeaders,
  cleanKey,
  cleanName,
  isSecretHeader,
} from "./values.ts";

const ACCOUNTS = '"accounts:" with a list of {name, api_key}';

/** Validates the text of a config file. `path` is for the messages. */
export function parseConfig(text: string, path: string): Config {
  const file: Fields = new Fields(parseYaml(text, path), path, ACCOUNTS);
  const entries = file.get("accounts");
  if (!Array.isArray(entries) || entries.length === 0) {
    file.fail(`Expected ${ACCOUNTS}`);
  }

  const warnings: string[] = [];
  const names = new Set<string>();
  const accounts = entries.map((entry, index) => {
    const where = `${path}, account ${index + 1}`;
    const fields = new Fields(entry, where, "a name and an api_key");
    const name = cleanName(fields.required("name"), fields.refuser("name"));
    fields.where = `${path}, account "${name}"`;
    if (names.has(name)) fields.fail("The name is used twice. Rename one");
    names.add(name);
    const account = parseAccount(fields, name);
    warnings.push(...fields.unknown());
    return account;
  });

  const limits = new Fields(
    file.get("warn_at") ?? {},
    `${path}, warn_at`,
    "percentages, like {5h: 70, 7d: 85}",
  );
  const config = {
    accounts,
    parallel: file.boolean("parallel"),
    log: file.boolean("log"),
    warnAt: parseWarnAt(limits),
  };
  return {
    ...config,
    warnings: file.unknown().concat(warnings, limits.unknown()),
  };
}

function parseAccount(fields: Fields, name: string): Account {
  const provider = fields.text("provider")?.trim().toLowerCase() ?? "zenmux";
  const url = fields.text("base_url");
  const key = () => ({
    apiKey: cleanKey(fields.required("api_key"), fields.refuser("api_key")),
  });
  const origin = (sendsKey: boolean) =>
    url === undefined
      ? {}
      : { baseUrl: cleanBaseUrl(url, sendsKey, fields.refuser("base_url")) };

  if (provider === "zenmux") {
    return { name, provider, ...key(), ...origin(true) };
  }
  if (provider !== "anthropic") {
    fields.fail("provider must be zenmux or anthropic");
  }
  const hasKey = url === undefined || fields.text("api_key") !== undefined;
  const model = fields.text("model")?.trim();
  const headers = cleanHeaders(
    fields.get("headers"),
    fields.refuser("headers"),
  );
  return {
    name,
    provider,
    ...(hasKey && key()),
    ...origin(hasKey || Object.keys(headers).some(isSecretHeader)),
    ...(model && { model }),
    headers,
  };
}

function parseWarnAt(fields: Fields): Config["warnAt"] {
  const warnAt: Config["warnAt"] = {};
  for (const window of ["5h", "7d"] as const) {
    const text = fields.text(window)?.trim();
    if (text === undefined) continue;
    const percent = Number(text.match(/^(\d+(\.\d+)?) ?%?$/)?.[1]);
    // 0.7 is far more likely to mean 70% than 0.7%, so it is not guessed at.
    if (!(percent === 0 || percent >= 1 && percent <= 100)) {
      fields.fail(`${window} must be a percentage up to 100, like 70`);
    }
    warnAt[window] = percent;
  }
  return warnAt;
}
