/** Makes and selects the config's warnings. */
import { ConfigError } from "../errors.ts";
import { safeMessage } from "../keys/redact.ts";
import { wordToPaste } from "../plain_text.ts";
import { budgetProblemText } from "../quota/budget.ts";
import type { BudgetMistake } from "./parse_budget.ts";
import type { ConfigWarning, LoadedConfig } from "./types.ts";

export function warningsAbout(
  topic: "budget" | "hook" | "other",
  messages: string[],
): ConfigWarning[] {
  return messages.map((message) => ({ topic, message: safeMessage(message) }));
}

export function budgetWarnings(mistakes: BudgetMistake[]): ConfigWarning[] {
  return warningsAbout(
    "budget",
    mistakes.map((one) => `${one.where}: ${budgetProblemText(one)}`),
  );
}

/** Reads a setting whose mistake is only a warning, and is then ignored. */
export function readOrWarn<T>(
  read: () => T,
  warn: (message: string) => void,
): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    warn(`${error.message}. Until then, it is ignored`);
  }
}

/** The warning for a file of keys that others can read. */
export function exposureWarning(path: string): ConfigWarning {
  const message = safeMessage(
    `Others can read your keys. Run: chmod 600 ${wordToPaste(path)}`,
  );
  return { topic: "exposure", message, path };
}

/** The messages of the config's warnings that have one of these topics. */
export function messagesAbout(
  { warnings }: LoadedConfig,
  topics: ConfigWarning["topic"][],
): string[] {
  return warnings.filter(({ topic }) => topics.includes(topic))
    .map(({ message }) => message);
}
