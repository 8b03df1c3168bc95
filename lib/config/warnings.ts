/** Makes and selects the config's warnings. */
import { safeMessage } from "../keys/redact.ts";
import { wordToPaste } from "../plain_text.ts";
import type { ConfigWarning, LoadedConfig } from "./types.ts";

export function warningsAbout(
  topic: "budget" | "hook" | "other",
  messages: string[],
): ConfigWarning[] {
  return messages.map((message) => ({ topic, message: safeMessage(message) }));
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
