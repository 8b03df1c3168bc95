/** The one rule for whether a key may go where its account would send it. */
import type { Account, KeyProblem } from "../providers/account.ts";
import {
  isProbed,
  PROVIDER_NAMES,
  type ProviderName,
  providerOfHost,
  PROVIDERS,
  urlOf,
} from "../providers/table.ts";
import {
  isPlaceholder,
  isReference,
  kindOf,
  kindsInside,
  NOT_KEYS,
} from "./key_kinds.ts";
import { baseUrlProblem } from "./origin.ts";

/** The parts of an account that the rule reads. */
export type Sender =
  & Pick<Account, "provider" | "apiKey" | "baseUrl" | "problem">
  & { model?: string; headers?: Record<string, string> };

/** Takes the place of a key that must not be sent. */
export const WITHHELD = "<withheld>";

/**
 * Gives every value that may be a key, each with the header that carries it. A
 * gateway can take a token in a header of any name, so every header counts.
 */
export function credentialsOf(
  { apiKey = "", model = "", headers = {} }: Omit<Sender, "provider">,
): { header: string; key: string }[] {
  const values: [string, string][] = [
    ["x-api-key", apiKey],
    ...Object.entries(headers),
  ];
  if (kindsInside(model).length > 0) values.push(["", model]);
  return values
    .map(([header, value]) => ({
      header,
      key: value.replace(/^(bearer|basic) +/i, ""),
    }))
    .filter(({ key }) => key !== "");
}

/**
 * Says why the account's keys must not be sent, or gives `null`. `typo` is a
 * mistake that may have changed where they go. With one, only a key that is
 * known to belong to that host is sent.
 */
export function keyProblem(
  account: Sender,
  typo?: KeyProblem,
): KeyProblem | null {
  if (account.problem) return account.problem;
  const url = urlOf(account);
  const own = PROVIDERS[account.provider];
  const hostName = providerOfHost(url);
  // A gateway has no provider, and its keys may look like anyone's.
  const host = hostName ? PROVIDERS[hostName] : own.hasGateways ? null : own;
  for (const { header, key } of credentialsOf(account)) {
    const problem = valueProblem(key, { isApiKey: key === account.apiKey });
    if (problem) return problem;
    const { owner } = kindOf(key);
    const belongsToHost = owner !== undefined && owner === host?.title;
    if (typo && !belongsToHost) return typo;

    const inside = kindsInside(key);
    const reserved = inside.find((one) =>
      one.notForOthers && one.owner !== own.title
    );
    if (own.hasGateways && reserved?.notForOthers) return reserved.notForOthers;
    const foreign = inside.find((one) => one.owner !== host?.title)?.owner;
    const isUnknown = !owner && ["x-api-key", "authorization"].includes(header);
    if (host && (foreign || (isUnknown && !host.takesUnknownKeys))) {
      return {
        cause: `it is ${foreign ? `${foreign}'s, ` : ""}not ${host.title}'s`,
        fix: foreignKeyFix(account, foreign) ?? host.foreignKeyFix,
      };
    }
    if (baseUrlProblem(url.href, true)) return plainHttpProblem(header);
  }
  // A probe works at any provider's host. Any other request has a path that
  // only the account's own provider knows.
  if (!hostName || hostName === account.provider || own.hasGateways) {
    return null;
  }
  return {
    cause: `its base_url is ${PROVIDERS[hostName].title}'s`,
    fix: providerFix(hostName),
  };
}

function plainHttpProblem(header: string): KeyProblem {
  if (header === "x-api-key" || header === "") {
    return { cause: "it would travel over plain http", fix: "Use https" };
  }
  return {
    cause: "a header may hold one, and would travel over plain http",
    fix: "Use https, or remove the headers",
  };
}

function providerFix(provider: ProviderName): string {
  return `In the config, give its account provider: ${provider}`;
}

/** What to change if the key belongs to a provider of ours. */
function foreignKeyFix(account: Sender, owner?: string): string | undefined {
  const meant = PROVIDER_NAMES.find((name) => PROVIDERS[name].title === owner);
  if (!meant) return undefined;
  if (meant === account.provider) {
    return "Remove the base_url, or use a key for that server";
  }
  // A probed account may be meant for a gateway that takes this key.
  return isProbed(account) ? undefined : providerFix(meant);
}

/**
 * Says why a value is no key at all. A header may hold more kinds of text.
 * `place` names the file or the variable that holds the value.
 */
export function valueProblem(
  value: string,
  { isApiKey = true, place = "its place" }: {
    isApiKey?: boolean;
    place?: string;
  },
): KeyProblem | null {
  if (value === WITHHELD) {
    return {
      cause: "the config has a problem with it",
      fix: "See the account's problem",
    };
  }
  if (isPlaceholder(value)) {
    return {
      cause: "it is a placeholder",
      fix: `Put your own key in ${place}`,
    };
  }
  if (!isApiKey) return null;
  const [what] = NOT_KEYS.find(([, pattern]) => pattern.test(value)) ?? [];
  if (!what && !isReference(value)) return null;
  const fix =
    `Put the key itself in ${place}. A file that holds it goes in api_key_file`;
  return { cause: `it is ${what ?? "a reference"}, not a key`, fix };
}
