/** The text of `accounts`. */
import type { Inventory } from "../config/inventory.ts";
import type { Place } from "../config/types.ts";
import type { KeyKind } from "../keys/key_kinds.ts";
import { safeMessage } from "../keys/redact.ts";
import { quotedPath } from "../plain_text.ts";
import { accountHeader } from "./account.ts";
import { blocks, hanging } from "./text/layout.ts";
import { paint, type View } from "./text/view.ts";

const KINDS: Record<KeyKind, string> = {
  zenmux_management: "a ZenMux management key",
  zenmux_inference: "a ZenMux inference key",
  anthropic_token: "an Anthropic subscription token",
  anthropic_key: "an Anthropic API key",
  other_service: "another service's key",
  unknown: "of no known kind",
};

export function renderInventory(inventory: Inventory, view: View): string[] {
  const { sources, overridden_variables: overridden, accounts } = inventory;
  return blocks(
    [
      `Accounts come from ${sources.map(placeText).join(" and ")}`,
      ...overridden.map((name) => `That overrides ${name}, which is set`),
    ].flatMap((line) => hanging("", line, view)),
    ...accounts.map((account) => accountBlock(account, view)),
  );
}

function accountBlock(
  account: Inventory["accounts"][number],
  view: View,
): string[] {
  const { name, provider, origin, key, may_reach_host, problems } = account;
  const reach = may_reach_host ? "allowed" : "not allowed";
  const kind = key?.kind ? kindText(key.kind, provider) : "not read";
  const source = key ? `${kind}, from ${placeText(key.from)}` : "none";
  return [
    accountHeader(name, view),
    ...hanging("  Provider  ", provider, view),
    ...hanging("  Server    ", `${origin} (${reach})`, view),
    ...hanging("  Key       ", source, view),
    ...problems
      .flatMap(({ cause, fix, command }) =>
        hanging("  Problem   ", { message: `${cause}. ${fix}`, command }, view)
      )
      .map((line) => paint(line, "red", view)),
  ];
}

/** Only ZenMux and Anthropic have several kinds of key. */
function kindText(kind: KeyKind, provider: string): string {
  const hasKinds = provider === "zenmux" || provider === "anthropic";
  const isPlain = kind === "other_service" || kind === "unknown";
  return isPlain && !hasKinds ? "an API key" : KINDS[kind];
}

function placeText({ kind, name }: Place): string {
  if (kind === "variable") return `the variable ${safeMessage(name)}`;
  return quotedPath(safeMessage(name));
}
