/** The names that the config gives to the ids of an account's keys. */
import type { ZenMuxAccount } from "../providers/account.ts";
import type { Spending } from "./spending.ts";

export function keyNameOf(
  id: string | null,
  { keyNames = {} }: Spending,
): string | null {
  return id !== null && Object.hasOwn(keyNames, id) ? keyNames[id]! : null;
}

/** Labels each key's rows with its name. Keys with one name count as one. */
export function withKeyNames(spending: Spending): Spending {
  const key = (spending.items.key ?? []).map((item) => ({
    ...item,
    label: keyNameOf(item.label, spending) ?? item.label,
  }));
  return { ...spending, items: { ...spending.items, key } };
}

/**
 * Turns the names and ids that the user typed into the ids for one account.
 * ZenMux refuses the id of another account's key, so a key that only one of
 * the other `accounts` lists is left out. Any other text is split at commas,
 * and a part that no account lists is taken for an id.
 */
export function keyIdsFor(
  account: ZenMuxAccount,
  { typed, accounts }: { typed: readonly string[]; accounts: ZenMuxAccount[] },
): string[] {
  const isListed = (text: string) =>
    accounts.some((one) => listedIds(text, one).length > 0);
  const ids = typed
    .flatMap((text) => isListed(text) ? [text] : text.split(","))
    .map((text) => text.trim()).filter(Boolean)
    .flatMap((text) => isListed(text) ? listedIds(text, account) : [text]);
  return [...new Set(ids)];
}

function listedIds(text: string, { keyNames = {} }: ZenMuxAccount): string[] {
  return Object.entries(keyNames)
    .filter(([id, name]) =>
      id === text || name.toLowerCase() === text.toLowerCase()
    )
    .map(([id]) => id);
}
