/** The rules of the config file. */
import { ConfigError, invalidConfig, NoAccountsError } from "../errors.ts";
import { isRecord } from "../json.ts";
import { isPlaceholder } from "../keys/key_kinds.ts";
import { looksLikeKey } from "../keys/redact.ts";
import { nearest } from "../nearest.ts";
import { parsePercent } from "../quota/threshold.ts";
import { isWindowName, USUAL_WINDOWS } from "../quota/window_names.ts";
import { configOfVariable, KEY_VARIABLES } from "./config_of_key.ts";
import { Fields } from "./fields.ts";
import { findTypo } from "./find_typo.ts";
import { outlineOf, parseAccount } from "./parse_account.ts";
import { misplacedBudgets, withBudgetMistakes } from "./parse_budget.ts";
import { misplacedHookSettings, parseHook } from "./parse_hook.ts";
import { parseYaml, sharedFields } from "./parse_yaml.ts";
import type { TextFile } from "./read_text_file.ts";
import type { Config, LoadedConfig, Place, ReadOptions } from "./types.ts";
import { cleanName } from "./values.ts";
import { budgetWarnings, exposureWarning, warningsAbout } from "./warnings.ts";

const SHAPE =
  '"accounts:" and under it, for each account, "- name: work" with "api_key: KEY" on the next line';

/** Validates a config file, and resolves the keys that it refers to. */
export async function parseConfig(
  file: TextFile,
  path: string,
  options: ReadOptions,
): Promise<LoadedConfig> {
  let config: LoadedConfig;
  try {
    config = await configInFile(file, path, options);
  } catch (error) {
    // A typing mistake explains the failure better than its effect does.
    const typo = error instanceof ConfigError && findTypo(file.text);
    throw typo ? invalidConfig(`${path}, ${typo}`) : error;
  }
  const hasOddQuote = [..."“”‘’＂「"].some((one) => file.text.includes(one));
  if (config.warnings.length === 0 && !hasOddQuote) return config;
  const typo = findTypo(file.text);
  if (typo) {
    config.warnings.unshift(...warningsAbout("other", [`${path}, ${typo}`]));
  }
  return config;
}

async function configInFile(
  { text, exposed }: TextFile,
  path: string,
  options: ReadOptions,
): Promise<LoadedConfig> {
  const document = parseYaml(text, path);
  const file = isRecord(document) ? new Fields(document, path, SHAPE) : null;
  const entries = file?.get("accounts") ?? [];
  const isList = Array.isArray(entries);
  const isEmpty = isList && entries.length === 0;
  if (!file || !isList || (isEmpty && !hasOnlySettings(file))) {
    const found = describeShape(file ? entries : document, file);
    throw invalidConfig(`${path}: Found ${found}. Expected ${SHAPE}`);
  }
  const fromVariable = isEmpty ? configOfVariable(options.env) : null;
  if (isEmpty && !fromVariable && !options.hasOtherAccounts) {
    throw new NoAccountsError(
      "invalid",
      `${path}: Found no accounts. Expected ${SHAPE}, or a key in ${
        KEY_VARIABLES[0]
      }`,
    );
  }

  const names = new Set<string>();
  // The first of each kind is enough to keep a key back.
  const outerMisspelled = file.misspelled()
    .filter(({ value }) => typeof value === "string")
    .filter(({ meant }, i, all) =>
      all.findIndex((one) => one.meant === meant) === i
    );
  const named = entries.map((entry, index) => {
    const where = `${path}, account ${index + 1}`;
    const fields = new Fields(entry, where, "a name and an api_key");
    const name = cleanName(fields.required("name"), fields.refuser("name"));
    fields.where = `${path}, account "${name}"`;
    if (names.has(name)) fields.fail("The name is used twice. Rename one");
    names.add(name);
    return { name, fields };
  });
  const limits = file.section("warn_at", "percentages, like {5h: 70, 7d: 85}");
  const warnAt = parseWarnAt(limits);
  const { hook, warnings: ofHook, budgets: budgetsInHook } = parseHook(file);
  // A field that only defines an anchor is neither unknown nor a budget.
  const shared = sharedFields(text);
  file.takeUnasked((name) => shared.has(name));
  // Outside an account, a budget may be meant for any of them.
  const outerBudgets = [
    ...misplacedBudgets(file),
    ...misplacedBudgets(limits),
    ...budgetsInHook,
  ];
  ofHook.push(...misplacedHookSettings(file));
  const accounts = named.map(({ name, fields }) => outlineOf(name, fields));
  const used = options.usedAccounts?.({ accounts, hook }) ?? accounts;
  const context = { ...options, path, outerMisspelled };
  // Together, so that a key file that is an idle pipe delays no other.
  const parsed = await Promise.all(
    named.map(({ name, fields }) => {
      const isUsed = used.some((account) => account.name === name);
      return parseAccount(fields, { ...context, name, isUsed });
    }),
  );

  // A key in a comment, or one that no account uses, needs protection too.
  const holdsKeys = () =>
    parsed.some(({ hasLiteral }) => hasLiteral) ||
    text.split(/[^\w-]+/).some((word) =>
      looksLikeKey(word) && !isPlaceholder(word)
    );
  const source: Place = { kind: "file", name: path };
  const keyed = fromVariable ?? {
    accounts: parsed.map(({ account }) => account),
    sources: [],
    keys: new Map(
      parsed.flatMap(({ account, key }) => key ? [[account.name, key]] : []),
    ),
  };
  return {
    accounts: keyed.accounts.map((account) =>
      withBudgetMistakes(account, outerBudgets)
    ),
    parallel: file.boolean("parallel") ?? false,
    log: file.boolean("log") ?? false,
    warnAt,
    hook,
    warnings: [
      ...warningsAbout("other", file.unknown()),
      ...parsed.flatMap(({ warnings }) => warnings),
      ...warningsAbout("other", limits.unknown()),
      ...warningsAbout("hook", ofHook),
      ...budgetWarnings(outerBudgets),
      ...exposed && holdsKeys() ? [exposureWarning(path)] : [],
    ],
    sources: [source, ...keyed.sources],
    files: new Map(named.map(({ name }) => [name, path])),
    keys: keyed.keys,
  };
}

/** Whether nothing in the file looks like an attempt to list accounts. */
function hasOnlySettings(file: Fields): boolean {
  return file.misspelled().length === 0 &&
    file.names().every((name) =>
      !/key|name/i.test(name) &&
      (name === "accounts" || !nearest(name, ["accounts"]))
    );
}

/** What stands in place of the list: under `accounts`, or as the whole file. */
function describeShape(value: unknown, file: Fields | null): string {
  const isAccount = (fields: Fields) =>
    (["name", "api_key", "api_key_file"] as const).some((name) =>
      fields.get(name) !== undefined
    );
  if (!file) {
    if (Array.isArray(value)) return "a list without its heading";
    return value ? "plain text" : "an empty file";
  }
  if (isRecord(value)) {
    return isAccount(new Fields(value, file.where, SHAPE))
      ? "one account without its dash"
      : "the accounts as a map of names";
  }
  if (typeof value === "string") return 'text after "accounts:"';
  return isAccount(file)
    ? "an account's fields at the top level"
    : "no accounts";
}

function parseWarnAt(fields: Fields): Config["warnAt"] {
  const warnAt: Config["warnAt"] = {};
  const typed = fields.names().map((name) => name.toLowerCase());
  // Asking for the usual names lets a warning suggest them.
  for (const window of [...USUAL_WINDOWS, ...typed].filter(isWindowName)) {
    const text = fields.text(window);
    if (text) warnAt[window] = parsePercent(text, fields.refuser(window));
  }
  return warnAt;
}
