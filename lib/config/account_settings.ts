/**
 * The fields that say how an account is judged and shown. A mistake in one is a
 * warning, and never fails the config.
 */
import { ConfigError, type Refuse } from "../errors.ts";
import { isRecord, isTextList } from "../json.ts";
import { looksLikeKey } from "../keys/redact.ts";
import type { Account } from "../providers/account.ts";
import { parseMinimums } from "../quota/parse_money.ts";
import type { Money } from "../quota/reading.ts";
import type { Fields } from "./fields.ts";
import {
  misplacedBudgets,
  parseBudget,
  withBudgetMistakes,
} from "./parse_budget.ts";
import type { ConfigWarning } from "./types.ts";
import { cleanName } from "./values.ts";
import { budgetWarnings, readOrWarn, warningsAbout } from "./warnings.ts";

/** Adds the settings that the account's provider has, and their warnings. */
export function withSettings(
  account: Account,
  fields: Fields,
  warnings: ConfigWarning[],
): Account {
  function warn(message: string): void {
    warnings.push(...warningsAbout("other", [message]));
  }
  function read<T>(
    providers: Account["provider"][],
    parse: (fields: Fields) => T,
  ): T | undefined {
    if (!providers.includes(account.provider)) return undefined;
    return readOrWarn(() => parse(fields), warn);
  }

  const own = read(["zenmux"], parseBudget);
  // This comes before `key_names` is read, so a budget inside that is found.
  const mistakes = [...own?.mistakes ?? [], ...misplacedBudgets(fields)];
  const settings = Object.entries({
    extraUsage: read(
      ["zenmux", "minimax"],
      () => fields.boolean("extra_usage"),
    ),
    budget: own?.budget,
    minBalance: read(
      ["zenmux", "deepseek", "openrouter"],
      () => minBalanceIn(fields, warn),
    ),
    keyNames: read(["zenmux"], keyNamesIn),
  }).filter(([, value]) => value !== undefined);

  if (account.provider === "zenmux") warnings.push(...budgetWarnings(mistakes));
  else if (mistakes.length > 0) {
    const message = fields.ignoring(
      "its budget, because only a ZenMux account can have one. Remove it",
    );
    warnings.push({ topic: "budget", message });
  }
  return withBudgetMistakes(
    { ...account, ...Object.fromEntries(settings) },
    mistakes,
  );
}

/**
 * A minimum that cannot be understood has no amounts. So no credit counts as
 * above it, and `check` does not pass.
 */
function minBalanceIn(
  fields: Fields,
  warn: (message: string) => void,
): Money[] | undefined {
  const value = fields.get("min_balance");
  if (value === undefined) return undefined;
  const refuse = fields.refuser("min_balance");
  try {
    // Inside braces, what follows a comma is a field of its own.
    if (fields.takeUnasked((name) => /^\d/.test(name)).length > 0) {
      refuse("ends at its comma", "Put it in quotes");
    }
    const text = isTextList(value)
      ? value.join()
      : fields.required("min_balance");
    return parseMinimums(text, refuse);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    warn(error.message);
    return [];
  }
}

function keyNamesIn(fields: Fields): Record<string, string> | undefined {
  const mapping = fields.get("key_names");
  if (mapping === undefined) return undefined;
  const refuse = fields.refuser("key_names");
  const advice = "Write it like key_names: { KEY_ID: website }";
  if (!isRecord(mapping)) return refuse("must map ids to names", advice);
  return Object.fromEntries(
    fields.entriesOf(mapping).map(([id, name]) => {
      if (looksLikeKey(id)) {
        refuse(
          "has a key where an id should be",
          "See zenmux-usage cost --by key",
        );
      }
      if (typeof name !== "string") {
        return refuse("has an id without a name", advice);
      }
      const refuseName: Refuse = (problem, advice) =>
        refuse(`has a name that ${problem}`, advice);
      return [id, cleanName(name, refuseName)];
    }),
  );
}
